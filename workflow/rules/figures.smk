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
        path(f"{MAP}.nc"),
    output:
        pdf=path(f"{MAP}.pdf"),
        png=report(
            path(f"{MAP}.png"),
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
        path.log(f"{MAP}_figure"),
    benchmark:
        path.benchmark(f"{MAP}_figure")
    conda:
        CONDA
    script:
        "../scripts/plot.py"
