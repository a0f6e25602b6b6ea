rule compute_rotation_curves:
    """For Figs. 1-4, 7 and 8."""
    output:
        path("paper/rotation_curves.nc"),
    params:
        settings=settings("compute_rotation_curves"),
    localrule: True
    threads: 1
    resources:
        mem_mb=needs.small.mem_mb,
        runtime=needs.small.runtime,
    log:
        path.log("paper/rotation_curves"),
    benchmark:
        path.benchmark("paper/rotation_curves")
    conda:
        CONDA
    script:
        "../scripts/compute_rotation_curves.py"


rule compute_timescale_curves:
    """For Fig. 5."""
    output:
        path("paper/timescale_curves.nc"),
    params:
        settings=settings("compute_timescale_curves"),
    localrule: True
    threads: 1
    resources:
        mem_mb=needs.small.mem_mb,
        runtime=needs.small.runtime,
    log:
        path.log("paper/timescale_curves"),
    benchmark:
        path.benchmark("paper/timescale_curves")
    conda:
        CONDA
    script:
        "../scripts/compute_timescale_curves.py"


rule compute_torque_curves:
    """For Figs. 6, 9, 10, 11 and 13."""
    input:
        torques=path(f"{TORQUES}.nc", path.first_case),
        averages=path(f"{AVERAGES}.nc", path.first_case),
    output:
        path("paper/torque_curves.nc"),
    params:
        settings=settings("compute_torque_curves"),
    localrule: True
    threads: 1
    resources:
        mem_mb=needs.small.mem_mb,
        runtime=needs.small.runtime,
    log:
        path.log("paper/torque_curves"),
    benchmark:
        path.benchmark("paper/torque_curves")
    conda:
        CONDA
    script:
        "../scripts/compute_torque_curves.py"


rule tabulate_branches:
    """Table 1."""
    output:
        table=report(
            path("table1.csv"),
            caption="../report/table1.rst",
            category="Tables",
        ),
        record=path("paper/table1.nc"),
    params:
        settings=settings("tabulate_branches"),
    localrule: True
    threads: 1
    resources:
        mem_mb=needs.small.mem_mb,
        runtime=needs.small.runtime,
    log:
        path.log("paper/table1"),
    benchmark:
        path.benchmark("paper/table1")
    conda:
        CONDA
    script:
        "../scripts/tabulate_branches.py"


rule map_other_cases:
    """The cases that §7 states without a figure."""
    input:
        torques=path(f"{TORQUES}.nc", path.first_case),
    output:
        path.other_cases(),
    params:
        settings=settings("map_other_cases"),
    threads: 1
    resources:
        mem_mb=needs.claims.mem_mb,
        runtime=needs.claims.runtime,
    log:
        path.log("paper/other_cases"),
    benchmark:
        path.benchmark("paper/other_cases")
    conda:
        CONDA
    script:
        "../scripts/map_other_cases.py"


rule measure_claims:
    """The paper's numbers and statements, with one thing changed at a time."""
    input:
        torques=path(f"{TORQUES}.nc", path.first_case),
    output:
        path("paper/{runs}_runs.nc"),
    params:
        settings=settings("measure_claims"),
    wildcard_constraints:
        runs="main|convergence|sensitivity",
    threads: 1
    resources:
        mem_mb=needs.claims.mem_mb,
        runtime=needs.claims.runtime,
    log:
        path.log("paper/{runs}_runs"),
    benchmark:
        path.benchmark("paper/{runs}_runs")
    conda:
        CONDA
    script:
        "../scripts/measure_claims.py"


rule compare:
    """Our values beside the paper's."""
    input:
        [path(f"paper/{runs}_runs.nc") for runs in ("main", "convergence", "sensitivity")],
    output:
        comparison=report(
            path("comparison.csv"),
            caption="../report/comparison.rst",
            category="Tables",
        ),
        sensitivity=report(
            path("sensitivity.csv"),
            caption="../report/sensitivity.rst",
            category="Tables",
        ),
        record=path("paper/comparison.nc"),
    params:
        settings=settings("compare"),
    localrule: True
    threads: 1
    resources:
        mem_mb=needs.small.mem_mb,
        runtime=needs.small.runtime,
    log:
        path.log("paper/comparison"),
    benchmark:
        path.benchmark("paper/comparison")
    conda:
        CONDA
    script:
        "../scripts/compare.py"
