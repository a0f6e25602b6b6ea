"""From a grain to its T-matrices, by the built-in solver."""

SOLVE = Needs(lambda w: costs.solve(study, w.grain, w.spectrum))


rule scatter:
    """One grain's T-matrices, at a wavelength or at all that a spectrum needs. The costly step."""
    output:
        tmatrices="<results>/tmatrices/{grain}/{spectrum}.nc",
    params:
        grain=unrecorded(lambda w: study.grain(w.grain)),
        spectrum=unrecorded(lambda w: study.spectrum(w.spectrum)),
        checkpoint_minutes=unrecorded(config["scattering"]["checkpoint_minutes"]),
        solver=asdict(study.solver),
        content_sha256=physical_content,
        code_sha256=code("scatter.py"),
    group:
        SOLVE.group("scattering")
    threads: SOLVE.threads
    resources:
        **SOLVE.resources,
    log:
        "<logs>/tmatrices/{grain}/{spectrum}.log",
    benchmark:
        "<benchmarks>/tmatrices/{grain}/{spectrum}.tsv"
    conda:
        CONDA
    script:
        "../scripts/scatter.py"
