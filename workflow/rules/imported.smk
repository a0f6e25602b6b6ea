"""From another code's tmat.h5 files to our T-matrix files."""

IMPORT = Needs(lambda w: costs.solve(study, w.grain, w.spectrum))


rule import_tmatrices:
    """One grain's T-matrix at a wavelength, or all of them, weighted for a spectrum."""
    input:
        source=lambda w: study.tmatrix_file(w.grain),
    output:
        tmatrices="<results>/tmatrices/{grain}/{spectrum}.nc",
    params:
        shape=unrecorded(lambda w: study.grain(w.grain)["shape"]),
        spectrum=unrecorded(lambda w: study.spectrum(w.spectrum)),
        radius_um=lambda w: study.grain(w.grain)["radius_um"],
        content_sha256=physical_content,
        code_sha256=code("import_tmatrices.py"),
    group:
        IMPORT.group("scattering")
    resources:
        **IMPORT.resources,
    log:
        "<logs>/tmatrices/{grain}/{spectrum}.log",
    benchmark:
        "<benchmarks>/tmatrices/{grain}/{spectrum}.tsv"
    conda:
        CONDA
    script:
        "../scripts/import_tmatrices.py"
