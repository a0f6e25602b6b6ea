"""From torques to maps (§§4-6).

One job makes all of a grain's maps if they are cheap. The rules after it take one step each: they
serve costly maps, whose batches then run side by side, and any file that is asked for by name.
"""

import math

STEPPING = picked(Stepping, config["evolution"])
SEEDS_PER_JOB = config["evolution"]["seeds_per_job"]
LONGEST_SHARED_JOB_S = 900

TARGETS["maps"] = lambda: [
    f"{CASE}/{method}.pdf".format(**case) for case in study.cases() for method in config["maps"]["methods"]
]

# The maps that the study's outputs need of a grain. The paper's figures show the first case alone.
WANTS_MAPS, WANTS_PAPER = "maps" in config["outputs"], "paper_figures" in config["outputs"]
MAPPED = {
    # A rule has the same outputs in every spectrum, so an environment with its own goes step by step.
    "environment": [
        name
        for name in list(config["environments"])[: None if WANTS_MAPS else 1]
        if "spectrum" not in config["environments"][name]
    ],
    "psi": study.angles[: None if WANTS_MAPS else 1],
}
MAPPED_METHODS = list(METHODS) if WANTS_PAPER else config["maps"]["methods"]
GRAIN_MAPS_COST = costs.maps(study, len(MAPPED["environment"]) * len(MAPPED["psi"]), MAPPED_METHODS)
MAPS_SHARE_A_JOB = (
    (WANTS_MAPS or WANTS_PAPER)
    and MAPPED["environment"]
    and GRAIN_MAPS_COST.seconds < LONGEST_SHARED_JOB_S
    and all(len(study.seeds(method)) <= SEEDS_PER_JOB for method in MAPPED_METHODS)
)

GRAIN_MAPS = Needs(GRAIN_MAPS_COST)
TABLE = Needs(costs.table(study))
BATCH = Needs(lambda w: costs.trajectories(study, min(len(study.seeds(w.method)), SEEDS_PER_JOB)))
ASSEMBLY = Needs(lambda w: costs.assembly(study, w.method))


if MAPS_SHARE_A_JOB:

    ruleorder: map_grain > assemble_map
    ruleorder: map_grain > tabulate_averages

    rule map_grain:
        """One grain's maps in one spectrum: a table for each environment and ψ, and its maps."""
        input:
            torques="<results>/torques/{grain}/{spectrum}.nc",
        output:
            maps=expand(f"{CASE}/{{method}}.nc", **MAPPED, method=MAPPED_METHODS, allow_missing=True),
            tables=expand(f"{CASE}/averages.nc", **MAPPED, allow_missing=True) if WANTS_PAPER else [],
        params:
            conditions=[study.conditions(name) for name in MAPPED["environment"]],
            psi_deg=[float(psi) for psi in MAPPED["psi"]],
            averaging=config["averaging"],
            starts={method: asdict(study.seeds(method)) for method in MAPPED_METHODS},
            stepping=STEPPING,
            seed=config["seed"],
            suprathermal_j=config["ensemble"]["suprathermal_j"],
            code_sha256=code("map_grain.py"),
        group:
            GRAIN_MAPS.group("dynamics")
        resources:
            **GRAIN_MAPS.resources,
        log:
            "<logs>/dynamics/{grain}/{spectrum}/maps.log",
        benchmark:
            "<benchmarks>/dynamics/{grain}/{spectrum}/maps.tsv"
        conda:
            CONDA
        script:
            "../scripts/map_grain.py"


if MAPS_SHARE_A_JOB and WANTS_MAPS:
    DRAWN = [
        {"environment": environment, "psi": psi, "method": method}
        for environment in MAPPED["environment"]
        for psi in MAPPED["psi"]
        for method in config["maps"]["methods"]
    ]
    DRAWN_STEMS = [expand(f"{CASE}/{{method}}", **names, allow_missing=True)[0] for names in DRAWN]

    ruleorder: plot_grain_maps > plot_map

    rule plot_grain_maps:
        """A figure of each of those maps."""
        input:
            maps=[f"{stem}.nc" for stem in DRAWN_STEMS],
        output:
            pdf=[f"{stem}.pdf" for stem in DRAWN_STEMS],
            png=[map_in_report(f"{stem}.png", **names) for stem, names in zip(DRAWN_STEMS, DRAWN)],
        params:
            code_sha256=code("plot_maps.py"),
        group:
            GRAIN_MAPS.group("dynamics")
        resources:
            **GRAIN_MAPS.resources,
        log:
            "<logs>/dynamics/{grain}/{spectrum}/figures.log",
        benchmark:
            "<benchmarks>/dynamics/{grain}/{spectrum}/figures.tsv"
        conda:
            CONDA
        script:
            "../scripts/plot_maps.py"


rule tabulate_averages:
    """Thermal and φ averages for one ψ (§§4 and 5)."""
    input:
        torques="<results>/torques/{grain}/{spectrum}.nc",
    output:
        table="<results>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/averages.nc",
    params:
        conditions=lambda w: study.conditions(w.environment),
        psi_deg=lambda w: float(w.psi),
        averaging=config["averaging"],
        code_sha256=code("tabulate_averages.py"),
    group:
        TABLE.group("dynamics")
    resources:
        **TABLE.resources,
    log:
        "<logs>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/averages.log",
    benchmark:
        "<benchmarks>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/averages.tsv"
    conda:
        CONDA
    script:
        "../scripts/tabulate_averages.py"


rule evolve:
    """A batch of a map's trajectories (§6)."""
    input:
        table="<results>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/averages.nc",
    output:
        trajectories="<results>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/{method}/batch{batch}.nc",
    params:
        method="{method}",
        starts=lambda w: {
            "grid": asdict(study.seeds(w.method)),
            "first": int(w.batch) * SEEDS_PER_JOB,
            "count": SEEDS_PER_JOB,
        },
        stepping=STEPPING,
        seed=config["seed"],
        code_sha256=code("evolve.py"),
    wildcard_constraints:
        batch=r"\d+",
    group:
        BATCH.group("dynamics")
    resources:
        **BATCH.resources,
    log:
        "<logs>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/{method}/batch{batch}.log",
    benchmark:
        "<benchmarks>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/{method}/batch{batch}.tsv"
    conda:
        CONDA
    script:
        "../scripts/evolve.py"


rule evolve_seed:
    """One trajectory, from the start that its name states."""
    input:
        table="<results>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/averages.nc",
    output:
        trajectories="<results>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/{method}/J{j}_cos{cos_xi}_{flip}_r{realisation}.nc",
    params:
        method="{method}",
        starts=lambda w: {
            "j": float(w.j),
            "cos_xi": float(w.cos_xi),
            "flip": 1 if w.flip == "plus" else -1,
            "realisation": int(w.realisation),
        },
        stepping=STEPPING,
        seed=config["seed"],
        code_sha256=code("evolve.py"),
    wildcard_constraints:
        j=r"\d+(\.\d+)?",
        cos_xi=r"-?(0(\.\d+)?|1(\.0+)?)",
        flip="plus|minus",
        realisation=r"\d+",
    localrule: True
    resources:
        **SMALL.resources,
    log:
        "<logs>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/{method}/J{j}_cos{cos_xi}_{flip}_r{realisation}.log",
    benchmark:
        "<benchmarks>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/{method}/J{j}_cos{cos_xi}_{flip}_r{realisation}.tsv"
    conda:
        CONDA
    script:
        "../scripts/evolve.py"


rule assemble_map:
    """Stationary points, crossovers and the class, with the batches of trajectories."""
    input:
        table="<results>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/averages.nc",
        batches=lambda w: expand(
            f"{CASE}/{{method}}/batch{{batch}}.nc",
            batch=range(math.ceil(len(study.seeds(w.method)) / SEEDS_PER_JOB)),
            allow_missing=True,
        ),
    output:
        spin_map="<results>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/{method}.nc",
    params:
        suprathermal_j=config["ensemble"]["suprathermal_j"],
        code_sha256=code("assemble_map.py"),
    localrule: True
    resources:
        **ASSEMBLY.resources,
    log:
        "<logs>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/{method}.log",
    benchmark:
        "<benchmarks>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/{method}.tsv"
    conda:
        CONDA
    script:
        "../scripts/assemble_map.py"


rule plot_map:
    """The figure of one map."""
    input:
        maps=["<results>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/{method}.nc"],
    output:
        pdf=["<results>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/{method}.pdf"],
        png=[map_in_report("<results>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/{method}.png")],
    params:
        code_sha256=code("plot_maps.py"),
    localrule: True
    resources:
        **ASSEMBLY.resources,
    log:
        "<logs>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/{method}_figure.log",
    benchmark:
        "<benchmarks>/dynamics/{grain}/{spectrum}/{environment}/psi{psi}/{method}_figure.tsv"
    conda:
        CONDA
    script:
        "../scripts/plot_maps.py"
