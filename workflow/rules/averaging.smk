rule average_spectrum:
    """Eqs. 73-75."""
    input:
        path.nodes,
    output:
        path(f"{TORQUES}.nc"),
    params:
        settings=settings("average_spectrum"),
    localrule: True
    threads: 1
    resources:
        mem_mb=needs.small.mem_mb,
        runtime=needs.small.runtime,
    log:
        path.log(TORQUES),
    benchmark:
        path.benchmark(TORQUES)
    conda:
        CONDA
    script:
        "../scripts/average_spectrum.py"


rule tabulate_averages:
    """Thermal and φ averages for one ψ (§§4 and 5)."""
    input:
        torques=path(f"{TORQUES}.nc"),
    output:
        path(f"{AVERAGES}.nc"),
    params:
        settings=settings("tabulate_averages"),
    group:
        needs.table.group
    threads: 1
    resources:
        mem_mb=needs.table.mem_mb,
        runtime=needs.table.runtime,
    log:
        path.log(AVERAGES),
    benchmark:
        path.benchmark(AVERAGES)
    conda:
        CONDA
    script:
        "../scripts/tabulate_averages.py"
