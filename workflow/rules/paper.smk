"""The paper's figures and numbers, for the study's first grain, spectrum, environment and ψ."""

FIRST = study.first_case
FIRST_CASE = CASE.format(**FIRST)
FIRST_TORQUES = "<results>/torques/{grain}/{spectrum}.nc".format(**FIRST)
CLAIMS = Needs(lambda _: costs.claims(study))

# What turns torques into the paper's numbers.
CASE_SETTINGS = {
    **study.conditions(FIRST["environment"]),
    "averaging": config["averaging"],
    "stepping": STEPPING,
    "seed": config["seed"],
    "suprathermal_j": config["ensemble"]["suprathermal_j"],
}

TARGETS["paper_figures"] = lambda: [
    *(f"<results>/figures/fig{number:02}.pdf" for number in range(1, 17)),
    "<results>/table1.csv",
]
TARGETS["comparison"] = lambda: [
    "<results>/comparison.csv",
    "<results>/figures/other_cases.pdf",
    *(f"<results>/figures/fig{number}_inferred.pdf" for number in (14, 15, 16)),
]


rule compute_free_rotation:
    """All that needs no torques: the curves of Figs. 1-5, 7 and 8, and Table 1."""
    output:
        rotation="<results>/paper/rotation_curves.nc",
        timescales="<results>/paper/timescale_curves.nc",
        table=report("<results>/table1.csv", caption="../report/table1.rst", category="Tables", labels={"table": "Table 1"}),
        table_record="<results>/paper/table1.nc",
    params:
        shape=unrecorded(study.grain(FIRST["grain"])["shape"]),
        environment=CASE_SETTINGS["environment"],
        content_sha256=lambda _: study.grain_content(FIRST["grain"])["shape"],
        code_sha256=code("compute_free_rotation.py"),
    localrule: True
    resources:
        **SMALL.resources,
    log:
        "<logs>/paper/free_rotation.log",
    benchmark:
        "<benchmarks>/paper/free_rotation.tsv"
    conda:
        CONDA
    script:
        "../scripts/compute_free_rotation.py"


rule plot_free_rotation:
    """Figs. 1-5, 7 and 8."""
    input:
        rotation="<results>/paper/rotation_curves.nc",
        timescales="<results>/paper/timescale_curves.nc",
    output:
        **figures("fig01", "fig02", "fig03", "fig04", "fig05", "fig07", "fig08"),
    params:
        code_sha256=code("plot_free_rotation.py"),
    localrule: True
    resources:
        **SMALL.resources,
    log:
        "<logs>/figures/free_rotation.log",
    benchmark:
        "<benchmarks>/figures/free_rotation.tsv"
    conda:
        CONDA
    script:
        "../scripts/plot_free_rotation.py"


rule compute_torque_curves:
    """The curves of Figs. 6, 9, 10, 11 and 13."""
    input:
        torques=FIRST_TORQUES,
        table=f"{FIRST_CASE}/averages.nc",
    output:
        curves="<results>/paper/torque_curves.nc",
    params:
        code_sha256=code("compute_torque_curves.py"),
    localrule: True
    resources:
        **SMALL.resources,
    log:
        "<logs>/paper/torque_curves.log",
    benchmark:
        "<benchmarks>/paper/torque_curves.tsv"
    conda:
        CONDA
    script:
        "../scripts/compute_torque_curves.py"


rule plot_torque_curves:
    """Figs. 6, 9, 10, 11 and 13."""
    input:
        curves="<results>/paper/torque_curves.nc",
    output:
        **figures("fig06", "fig09", "fig10", "fig11", "fig13"),
    params:
        code_sha256=code("plot_torque_curves.py"),
    localrule: True
    resources:
        **SMALL.resources,
    log:
        "<logs>/figures/torque_curves.log",
    benchmark:
        "<benchmarks>/figures/torque_curves.tsv"
    conda:
        CONDA
    script:
        "../scripts/plot_torque_curves.py"


rule plot_paper_maps:
    """Figs. 12, 14, 15 and 16."""
    input:
        paper2=f"{FIRST_CASE}/paper2.nc",
        no_flips=f"{FIRST_CASE}/no_flips.nc",
        flips=f"{FIRST_CASE}/flips.nc",
    output:
        **figures("fig12", "fig14", "fig15", "fig16"),
    params:
        code_sha256=code("plot_paper_maps.py"),
    localrule: True
    resources:
        **SMALL.resources,
    log:
        "<logs>/figures/maps.log",
    benchmark:
        "<benchmarks>/figures/maps.tsv"
    conda:
        CONDA
    script:
        "../scripts/plot_paper_maps.py"


rule map_other_cases:
    """The cases that §7 states without a figure, and Figs. 14-16 as we infer they were computed."""
    input:
        torques=FIRST_TORQUES,
        table=f"{FIRST_CASE}/averages.nc",
    output:
        others=expand("<results>/paper/other_case{number}.nc", number=range(6)),
        inferred_no_flips="<results>/paper/inferred_no_flips.nc",
        inferred_flips="<results>/paper/inferred_flips.nc",
    params:
        settings=CASE_SETTINGS,
        starts={method: asdict(study.seeds(method)) for method in ("no_flips", "flips")},
        code_sha256=code("map_other_cases.py"),
    resources:
        **CLAIMS.resources,
    log:
        "<logs>/paper/other_cases.log",
    benchmark:
        "<benchmarks>/paper/other_cases.tsv"
    conda:
        CONDA
    script:
        "../scripts/map_other_cases.py"


rule plot_other_cases:
    """Those maps."""
    input:
        others=expand("<results>/paper/other_case{number}.nc", number=range(6)),
        inferred_no_flips="<results>/paper/inferred_no_flips.nc",
        inferred_flips="<results>/paper/inferred_flips.nc",
    output:
        **figures("other_cases", "fig14_inferred", "fig15_inferred", "fig16_inferred"),
    params:
        code_sha256=code("plot_other_cases.py"),
    localrule: True
    resources:
        **SMALL.resources,
    log:
        "<logs>/figures/other_cases.log",
    benchmark:
        "<benchmarks>/figures/other_cases.tsv"
    conda:
        CONDA
    script:
        "../scripts/plot_other_cases.py"


rule measure_claims:
    """The paper's numbers and statements, with one thing changed at a time."""
    input:
        torques=FIRST_TORQUES,
    output:
        measured="<results>/paper/{runs}_runs.nc",
    params:
        runs="{runs}",
        settings=CASE_SETTINGS,
        grain=unrecorded(study.grain(FIRST["grain"])),
        spectrum=unrecorded(study.spectrum(FIRST["spectrum"])),
        store=STORE,
        solver=asdict(study.solver),
        content_sha256=lambda _: physical_content(FIRST),
        code_sha256=code("measure_claims.py"),
    wildcard_constraints:
        runs="main|convergence|sensitivity",
    priority: 1  # the longest jobs go first, so that no core waits for one at the end
    resources:
        **CLAIMS.resources,
    log:
        "<logs>/paper/{runs}_runs.log",
    benchmark:
        "<benchmarks>/paper/{runs}_runs.tsv"
    conda:
        CONDA
    script:
        "../scripts/measure_claims.py"


rule compare:
    """Our values beside the paper's."""
    input:
        measured=expand("<results>/paper/{runs}_runs.nc", runs=["main", "convergence", "sensitivity"]),
    output:
        verdicts=report("<results>/comparison.csv", caption="../report/comparison.rst", category="Tables", labels={"table": "The comparison with the paper"}),
        sensitivity=report("<results>/sensitivity.csv", caption="../report/sensitivity.rst", category="Tables", labels={"table": "Convergence and sensitivity"}),
        record="<results>/paper/comparison.nc",
    params:
        code_sha256=code("compare.py"),
    localrule: True
    resources:
        **SMALL.resources,
    log:
        "<logs>/paper/comparison.log",
    benchmark:
        "<benchmarks>/paper/comparison.tsv"
    conda:
        CONDA
    script:
        "../scripts/compare.py"
