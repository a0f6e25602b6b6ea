rule scatter:
    """One grain at one wavelength, by the built-in solver."""
    output:
        path(f"{SCATTERING}.nc"),
    params:
        settings=settings("scatter"),
    group:
        needs.scatter.group
    threads: needs.scatter.threads
    resources:
        mem_mb=needs.scatter.mem_mb,
        runtime=needs.scatter.runtime,
    log:
        path.log(SCATTERING),
    benchmark:
        path.benchmark(SCATTERING)
    conda:
        CONDA
    script:
        "../scripts/scatter.py"
