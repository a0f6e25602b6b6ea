rule evolve:
    """A batch of trajectories (§6)."""
    input:
        averages=path(f"{AVERAGES}.nc"),
    output:
        path(f"{BATCH}.nc"),
    params:
        settings=settings("evolve"),
    wildcard_constraints:
        batch=r"\d+",
    group:
        needs.evolve.group
    threads: 1
    resources:
        mem_mb=needs.evolve.mem_mb,
        runtime=needs.evolve.runtime,
    log:
        path.log(BATCH),
    benchmark:
        path.benchmark(BATCH)
    conda:
        CONDA
    script:
        "../scripts/evolve.py"


rule evolve_seed:
    """One trajectory, as a target."""
    input:
        averages=path(f"{AVERAGES}.nc"),
    output:
        path(f"{SEED}.nc"),
    params:
        settings=settings("evolve"),
    wildcard_constraints:
        j=r"\d+(\.\d+)?",
        cos_xi=r"-?(0(\.\d+)?|1(\.0+)?)",
        flip="plus|minus",
        realisation=r"\d+",
    localrule: True
    threads: 1
    resources:
        mem_mb=needs.small.mem_mb,
        runtime=needs.small.runtime,
    log:
        path.log(SEED),
    benchmark:
        path.benchmark(SEED)
    conda:
        CONDA
    script:
        "../scripts/evolve.py"


rule assemble_map:
    """Stationary points, crossovers and the class, with the trajectories."""
    input:
        averages=path(f"{AVERAGES}.nc"),
        batches=path.batches,
    output:
        path(f"{MAP}.nc"),
    params:
        settings=settings("assemble_map"),
    localrule: True
    threads: 1
    resources:
        mem_mb=needs.map.mem_mb,
        runtime=needs.map.runtime,
    log:
        path.log(MAP),
    benchmark:
        path.benchmark(MAP)
    conda:
        CONDA
    script:
        "../scripts/assemble_map.py"
