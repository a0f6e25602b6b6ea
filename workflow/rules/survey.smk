"""Alignment over shapes, sizes, environments and ψ."""

SUMMARY = Needs(lambda _: costs.Cost(10 + 0.3 * len(study.cases()), 2 * costs.BASE_MB))
ATLAS_ROWS = 8

TARGETS["survey"] = lambda: [
    "<results>/alignment.csv",
    *expand("<results>/figures/{name}.pdf", name=["torque_law", "atlas", "alignment", "ensemble"]),
]


def atlas_maps(_):
    """The first grains in the first spectrum and the last environment."""
    return expand(
        f"{CASE}/flips.nc",
        grain=list(study.grains)[:ATLAS_ROWS],
        spectrum=study.first_case["spectrum"],
        environment=list(config["environments"])[-1],
        psi=study.angles,
    )


def shown_ensemble(_):
    largest = max(study.grains, key=lambda name: study.grains[name]["radius_um"])
    return f"{CASE}/ensemble.nc".format(**study.first_case | {"grain": largest})


rule summarise_survey:
    """Alignment for every case, and the torque's power law."""
    input:
        ensembles=lambda _: [f"{CASE}/ensemble.nc".format(**case) for case in study.cases()],
        torques=lambda _: ["<results>/torques/{grain}/{spectrum}.nc".format(**case) for case in study.cases()],
        tmatrices=lambda _: expand("<results>/tmatrices/{grain}/{spectrum}.nc", grain=study.grains, spectrum=study.spectra),
    output:
        table=report("<results>/alignment.csv", caption="../report/alignment_table.rst", category="Tables"),
        dataset="<results>/alignment.nc",
        polaris_settings=report("<results>/polaris.txt", caption="../report/polaris.rst", category="Tables"),
    params:
        cases=lambda _: [[study.shape_name(case["grain"]), case["spectrum"], case["environment"]] for case in study.cases()],
        shapes=lambda _: [study.shape_name(grain) for grain in study.grains for _ in study.spectra],
        suprathermal_j=config["ensemble"]["suprathermal_j"],
        code_sha256=code("summarise_survey.py"),
    localrule: True
    resources:
        **SUMMARY.resources,
    log:
        "<logs>/alignment.log",
    benchmark:
        "<benchmarks>/alignment.tsv"
    conda:
        CONDA
    script:
        "../scripts/summarise_survey.py"


rule plot_survey:
    """The survey's figures."""
    input:
        survey="<results>/alignment.nc",
        maps=atlas_maps,
        histories=shown_ensemble,
    output:
        **figures("torque_law", "atlas", "alignment", "ensemble"),
    params:
        code_sha256=code("plot_survey.py"),
    localrule: True
    resources:
        **SMALL.resources,
    log:
        "<logs>/figures/survey.log",
    benchmark:
        "<benchmarks>/figures/survey.tsv"
    conda:
        CONDA
    script:
        "../scripts/plot_survey.py"
