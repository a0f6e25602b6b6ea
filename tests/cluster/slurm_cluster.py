"""A real one-node SLURM cluster with accounting, for the opt-in test. It needs root.

It runs in namespaces of its own, with only the loopback interface, and keeps all its state in one
folder. Debian's packages: slurm-wlm slurmdbd munge mariadb-server iproute2.
"""

import contextlib
import os
import subprocess
import time

ACCOUNT, PARTITION = "dust", "main"
PROGRAMS = ("slurmctld", "slurmd", "slurmdbd", "munged", "mariadbd", "ip", "unshare", "nsenter")

# The C library resolves no IPv4 address while 127.0.0.1 is the only one.
_NETWORK = "hostname localhost && ip link set lo up && ip address add 127.0.0.2/8 dev lo"

_SLURM_CONF = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePass={folder}/munge.socket
AccountingStoreFlags=job_comment
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=12000
PartitionName={partition} Nodes=localhost Default=YES MaxTime=INFINITE
"""

_SLURMDBD_CONF = """
DbdHost=localhost
DbdAddr=127.0.0.1
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
PidFile={folder}/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
"""


class Cluster:
    """`inside` + a command runs it on the cluster's login node."""

    def __init__(self, folder, holder):
        self.folder = folder
        self.inside = ["nsenter", f"--target={holder}", "--net", "--uts", "--mount"]

    def ask(self, *command):
        return subprocess.run([*self.inside, *command], capture_output=True, text=True).stdout

    def wait_for(self, word, *command):
        deadline = time.monotonic() + 90
        while word not in self.ask(*command):
            assert time.monotonic() < deadline, f"{command} never said {word}; see {self.folder}"
            time.sleep(0.5)


@contextlib.contextmanager
def running(folder):
    """Start the daemons, and stop them again."""
    for name, text in (("slurm.conf", _SLURM_CONF), ("slurmdbd.conf", _SLURMDBD_CONF)):
        (folder / name).write_text(text.format(folder=folder, partition=PARTITION))
        (folder / name).chmod(0o600)
    (folder / "munge.key").write_bytes(os.urandom(128))
    (folder / "munge.key").chmod(0o600)
    with contextlib.ExitStack() as stack:

        def start(name, *command, **streams):
            log = stack.enter_context(open(folder / f"{name}.log", "w"))
            process = subprocess.Popen(command, **{"stdout": log, "stderr": log, **streams})
            stack.callback(process.wait, 60)
            stack.callback(process.terminate)
            return process

        isolate = [
            "unshare",
            "--net",
            "--uts",
            "--mount",
            "sh",
            "-c",
            # Snakemake hides SLURM_CONF from its jobs, so the usual folder must show our files.
            f"{_NETWORK} && mount --bind {folder} /etc/slurm && echo up && exec sleep 7200",
        ]
        holder = start("network", *isolate, stdout=subprocess.PIPE)
        assert holder.stdout.readline() == b"up\n", f"no network namespace; see {folder}"
        cluster = Cluster(folder, holder.pid)

        munge = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        socket = f"--socket={folder}/munge.socket"
        start("munged", *cluster.inside, "munged", "--foreground", "--force", socket, *munge)
        cluster.wait_for("MUNGE", "munge", "--no-input", socket)

        database = ["--no-defaults", "--user=root", f"--datadir={folder}/database"]
        socket = f"--socket={folder}/database.socket"
        cluster.ask("mariadb-install-db", *database)
        options = [socket, "--bind-address=127.0.0.1", "--skip-grant-tables"]
        start("database", *cluster.inside, "mariadbd", *database, *options)
        cluster.wait_for("alive", "mariadb-admin", "--no-defaults", socket, "ping")

        start("slurmdbd", *cluster.inside, "slurmdbd", "-D")
        cluster.wait_for("Cluster", "sacctmgr", "show", "cluster")
        for entry in ("cluster test", f"account {ACCOUNT}", f"user root account={ACCOUNT}"):
            cluster.ask("sacctmgr", "--immediate", "add", *entry.split())
        start("slurmctld", *cluster.inside, "slurmctld", "-D")
        start("slurmd", *cluster.inside, "slurmd", "-D")
        cluster.wait_for("idle", "sinfo")
        stack.callback(cluster.ask, "scancel", "--user=root")
        yield cluster
