rule write_ddscat_input:
    """ddscat.par, the shape and the materials, for some values of β."""
    output:
        directory(path(f"{PART}/input")),
    params:
        settings=settings("write_ddscat_input"),
    localrule: True
    threads: 1
    resources:
        mem_mb=needs.small.mem_mb,
        runtime=needs.small.runtime,
    log:
        path.log(f"{PART}/write"),
    benchmark:
        path.benchmark(f"{PART}/write")
    conda:
        CONDA
    script:
        "../scripts/write_ddscat_input.py"


rule run_ddscat:
    """One run of the user's DDSCAT. Its own files stay in output/."""
    input:
        path(f"{PART}/input"),
    output:
        path(f"{PART}/orientations.nc"),
    params:
        settings=settings("run_ddscat"),
    threads: 1
    resources:
        mem_mb=needs.ddscat.mem_mb,
        runtime=needs.ddscat.runtime,
    log:
        path.log(f"{PART}/run"),
    benchmark:
        path.benchmark(f"{PART}/run")
    conda:
        CONDA
    script:
        "../scripts/run_ddscat.py"


rule merge_ddscat:
    """The torque file that the built-in solver would write."""
    input:
        path.ddscat_parts,
    output:
        path(f"{SCATTERING}.nc"),
    params:
        settings=settings("merge_ddscat"),
    localrule: True
    threads: 1
    resources:
        mem_mb=needs.small.mem_mb,
        runtime=needs.small.runtime,
    log:
        path.log(SCATTERING),
    benchmark:
        path.benchmark(SCATTERING)
    conda:
        CONDA
    script:
        "../scripts/merge_ddscat.py"
