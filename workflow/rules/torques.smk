"""From T-matrices to torques."""

DERIVE = Needs(lambda w: costs.from_tmatrices(study, w.grain, w.spectrum))
DERIVE_ONE = Needs(lambda w: costs.from_tmatrices(study, w.grain, f"{w.wavelength}um"))
DERIVE_ALL = Needs(lambda w: costs.over_sizes(costs.from_tmatrices, study, w.shape))


rule derive_torques:
    """The torques, averaged over the spectrum (eqs. 73-75)."""
    input:
        tmatrices="<results>/tmatrices/{grain}/{spectrum}.nc",
    output:
        torques="<results>/torques/{grain}/{spectrum}.nc",
    params:
        code_sha256=code("derive_torques.py"),
    group:
        DERIVE.group("scattering")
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


if SIZES_SHARE_A_JOB:

    ruleorder: derive_shape_torques > derive_torques

    rule derive_shape_torques:
        """One shape's torques, at every size and in every spectrum."""
        input:
            tmatrices=expand("<results>/tmatrices/{{shape}}_a{radius}/{spectrum}.nc", radius=study.radii, spectrum=study.spectra),
        output:
            torques=expand("<results>/torques/{{shape}}_a{radius}/{spectrum}.nc", radius=study.radii, spectrum=study.spectra),
        params:
            code_sha256=code("derive_torques.py"),
        group:
            DERIVE_ALL.group("scattering")
        resources:
            **DERIVE_ALL.resources,
        log:
            "<logs>/torques/{shape}.log",
        benchmark:
            "<benchmarks>/torques/{shape}.tsv"
        conda:
            CONDA
        script:
            "../scripts/derive_torques.py"
