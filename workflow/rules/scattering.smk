"""From a grain to its T-matrices, and from those to its torques."""

SOLVE = Needs(lambda w: costs.solve(study, w.grain, w.spectrum))
DERIVE = Needs(lambda w: costs.from_tmatrices(study, w.grain, w.spectrum))
DERIVE_ONE = Needs(lambda w: costs.from_tmatrices(study, w.grain, f"{w.wavelength}um"))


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


rule derive_torques:
    """The torques, averaged over the spectrum (eqs. 73-75)."""
    input:
        tmatrices="<results>/tmatrices/{grain}/{spectrum}.nc",
    output:
        torques="<results>/torques/{grain}/{spectrum}.nc",
    params:
        code_sha256=code("derive_torques.py"),
    group:
        SOLVE.group("scattering")
    resources:
        **DERIVE.resources,
    log:
        "<logs>/torques/{grain}/{spectrum}.log",
    benchmark:
        "<benchmarks>/torques/{grain}/{spectrum}.tsv"
    conda:
        CONDA
    script:
        "../scripts/derive_torques.py"


rule derive_torques_at_wavelength:
    """The torques at any one wavelength. Made only when asked for."""
    input:
        tmatrices="<results>/tmatrices/{grain}/{wavelength}um.nc",
    output:
        torques="<results>/scattering/{grain}/{wavelength}um.nc",
    params:
        code_sha256=code("derive_torques.py"),
    localrule: True
    resources:
        **DERIVE_ONE.resources,
    log:
        "<logs>/scattering/{grain}/{wavelength}um.log",
    benchmark:
        "<benchmarks>/scattering/{grain}/{wavelength}um.tsv"
    conda:
        CONDA
    script:
        "../scripts/derive_torques.py"
