rule evolve_ensemble:
    """Grains from thermal starts, for one case."""
    input:
        averages=path(f"{AVERAGES}.nc"),
    output:
        path(f"{ENSEMBLE}.nc"),
    params:
        settings=settings("evolve_ensemble"),
    group:
        needs.ensemble.group
    threads: 1
    resources:
        mem_mb=needs.ensemble.mem_mb,
        runtime=needs.ensemble.runtime,
    log:
        path.log(ENSEMBLE),
    benchmark:
        path.benchmark(ENSEMBLE)
    conda:
        CONDA
    script:
        "../scripts/evolve_ensemble.py"


rule summarise_survey:
    """Alignment for every case, and the torque's power law."""
    input:
        unpack(path.surveyed),
    output:
        table=report(
            path("alignment.csv"),
            caption="../report/alignment_table.rst",
            category="Tables",
        ),
        dataset=path("alignment.nc"),
        polaris=report(
            path("polaris.txt"),
            caption="../report/polaris.rst",
            category="Tables",
        ),
    params:
        settings=settings("summarise_survey"),
    localrule: True
    threads: 1
    resources:
        mem_mb=needs.survey.mem_mb,
        runtime=needs.survey.runtime,
    log:
        path.log("alignment"),
    benchmark:
        path.benchmark("alignment")
    conda:
        CONDA
    script:
        "../scripts/summarise_survey.py"
