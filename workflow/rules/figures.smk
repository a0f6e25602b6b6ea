rule plot:
    """One of the paper's figures, or of the survey's."""
    input:
        path.shown_in,
    output:
        pdf=path("figures/{figure}.pdf"),
        png=report(
            path("figures/{figure}.png"),
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{figure}"},
        ),
    params:
        settings=settings("plot"),
    wildcard_constraints:
        figure="|".join([*PAPER_FIGURES, "other_cases", *SURVEY_FIGURES]),
    localrule: True
    threads: 1
    resources:
        mem_mb=needs.small.mem_mb,
        runtime=needs.small.runtime,
    log:
        path.log("figures/{figure}"),
    benchmark:
        path.benchmark("figures/{figure}")
    conda:
        CONDA
    script:
        "../scripts/plot.py"


rule plot_map:
    """The map of any case."""
    input:
        path(CASE + "/{method}.nc"),
    output:
        pdf=path(CASE + "/{method}.pdf"),
        png=report(
            path(CASE + "/{method}.png"),
            caption="../report/map.rst",
            category="Maps",
            subcategory="{grain}",
            labels={"light": "{spectrum}", "environment": "{environment}", "ψ": "{psi}", "method": "{method}"},
        ),
    params:
        settings=settings("plot"),
    localrule: True
    threads: 1
    resources:
        mem_mb=needs.map.mem_mb,
        runtime=needs.map.runtime,
    log:
        path.log(CASE + "/{method}_figure"),
    benchmark:
        path.benchmark(CASE + "/{method}_figure")
    conda:
        CONDA
    script:
        "../scripts/plot.py"
