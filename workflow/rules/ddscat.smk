"""From a grain to its torques by the user's DDSCAT, which gives no T-matrix."""

import hashlib

RUN_DDSCAT = Needs(lambda w: ddscat.runs(w.grain, w.wavelength).cost)
PROGRAM_SHA256 = hashlib.sha256(Path(ddscat.program).read_bytes()).hexdigest()


rule write_ddscat_input:
    """ddscat.par, the shape and the materials, for some values of β."""
    output:
        folder=directory("<results>/scattering/{grain}/{wavelength}um/part{part}/input"),
    params:
        grain=unrecorded(lambda w: study.grain(w.grain)),
        wavelength_um=lambda w: float(w.wavelength),
        resolution=lambda w: ddscat.runs(w.grain, w.wavelength).resolution,
        betas=lambda w: list(ddscat.runs(w.grain, w.wavelength).betas[int(w.part)]),
        ddscat=ddscat.settings.physical,
        content_sha256=lambda w: study.grain_content(w.grain),
        code_sha256=code("write_ddscat_input.py"),
    localrule: True
    resources:
        **SMALL.resources,
    log:
        "<logs>/scattering/{grain}/{wavelength}um/part{part}/write.log",
    benchmark:
        "<benchmarks>/scattering/{grain}/{wavelength}um/part{part}/write.tsv"
    conda:
        CONDA
    script:
        "../scripts/write_ddscat_input.py"


rule run_ddscat:
    """One run of DDSCAT. Its own files stay in output/, beside the result."""
    input:
        folder="<results>/scattering/{grain}/{wavelength}um/part{part}/input",
    output:
        orientations="<results>/scattering/{grain}/{wavelength}um/part{part}/orientations.nc",
    params:
        program=unrecorded(ddscat.program),
        program_sha256=PROGRAM_SHA256,
        code_sha256=code("run_ddscat.py"),
    resources:
        **RUN_DDSCAT.resources,
    log:
        "<logs>/scattering/{grain}/{wavelength}um/part{part}/run.log",
    benchmark:
        "<benchmarks>/scattering/{grain}/{wavelength}um/part{part}/run.tsv"
    conda:
        CONDA
    script:
        "../scripts/run_ddscat.py"


rule merge_ddscat:
    """The torques at one wavelength, fitted to all the orientations."""
    input:
        parts=lambda w: expand(
            "<results>/scattering/{{grain}}/{{wavelength}}um/part{part}/orientations.nc",
            part=range(len(ddscat.runs(w.grain, w.wavelength).betas)),
        ),
    output:
        torques="<results>/scattering/{grain}/{wavelength}um.nc",
    params:
        grain=unrecorded(lambda w: study.grain(w.grain)),
        code_sha256=code("merge_ddscat.py"),
    localrule: True
    resources:
        **SMALL.resources,
    log:
        "<logs>/scattering/{grain}/{wavelength}um.log",
    benchmark:
        "<benchmarks>/scattering/{grain}/{wavelength}um.tsv"
    conda:
        CONDA
    script:
        "../scripts/merge_ddscat.py"


rule average_spectrum:
    """Eqs. 73-75, on wavelengths that are fixed beforehand."""
    input:
        nodes=lambda w: expand(
            "<results>/scattering/{{grain}}/{wavelength}um.nc",
            wavelength=ddscat.wavelengths(w.grain, w.spectrum),
        ),
    output:
        torques="<results>/torques/{grain}/{spectrum}.nc",
    params:
        spectrum=unrecorded(lambda w: study.spectrum(w.spectrum)),
        accuracy=config["scattering"]["accuracy"],
        effort=config["scattering"]["spectrum_effort"],
        content_sha256=physical_content,
        code_sha256=code("average_spectrum.py"),
    localrule: True
    resources:
        **SMALL.resources,
    log:
        "<logs>/torques/{grain}/{spectrum}.log",
    benchmark:
        "<benchmarks>/torques/{grain}/{spectrum}.tsv"
    conda:
        CONDA
    script:
        "../scripts/average_spectrum.py"
