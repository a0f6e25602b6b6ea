"""The paper through sbatch. Opt in with `./run test --slurm tests/cluster`, as root."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
import slurm_cluster

from studies import ROOT, bare_command, run_study, same_numbers


@pytest.fixture
def cluster(request):
    if not request.config.getoption("--slurm"):
        pytest.skip("starts a SLURM cluster: opt in with --slurm, as root")
    assert os.geteuid() == 0, "the cluster's daemons need root"
    missing = [name for name in slurm_cluster.PROGRAMS if not shutil.which(name)]
    assert not missing, f"install the packages named in slurm_cluster.py; missing {missing}"
    # A socket's path must be short.
    with tempfile.TemporaryDirectory() as folder, slurm_cluster.running(Path(folder)) as running:
        yield running


def test_the_paper_survives_a_cancelled_job_and_matches_a_local_run(cluster, tmp_path):
    remote, local = tmp_path / "remote", tmp_path / "local"
    site = [f"slurm_account={slurm_cluster.ACCOUNT}", f"slurm_partition={slurm_cluster.PARTITION}"]
    arguments = ["--profile", "profiles/slurm", "--default-resources", *site]
    arguments += ["--slurm-init-seconds-before-status-checks", "5", "--latency-wait", "5"]
    transcript = tmp_path / "transcript.txt"
    with open(transcript, "w") as log:
        command = [*cluster.inside, f"--wd={ROOT}", *bare_command(remote, *arguments)]
        driver = subprocess.Popen(command, stdout=log, stderr=log)
        try:
            cluster.wait_for(
                "Arguments", "cat", remote / "results/paper/logs/tmatrices/shape1_a0.2/1.2um.log"
            )
            cancelled = cluster.ask("squeue", "--noheader", "--format=%i").split()[0]
            cluster.ask("scancel", cancelled)
            assert driver.wait(timeout=1800) == 0, transcript.read_text()[-3000:]
        finally:
            driver.kill()

    history = cluster.ask("sacct", "-X", "-n", "-P", "-o", "JobID,State,Account,Timelimit,ReqMem")
    print(history)
    jobs = [line.split("|") for line in history.splitlines()]
    assert jobs[0][0] == cancelled and jobs[0][1].startswith("CANCELLED")
    assert {(state, account) for _, state, account, *_ in jobs[1:]} == {("COMPLETED", "dust")}
    assert jobs[1][3] > jobs[0][3], "the retry asks for more time"
    assert len(jobs) <= 8, "short jobs are batched"

    run_study(local)
    tables = [(root / "results/paper/comparison.csv").read_text() for root in (remote, local)]
    assert tables[0] == tables[1]
    same_numbers(remote / "results/paper", local / "results/paper")
    assert len(list(remote.glob("results/paper/figures/fig*.pdf"))) == 19
