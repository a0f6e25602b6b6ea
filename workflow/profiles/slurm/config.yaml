# snakemake --profile profiles/slurm --default-resources slurm_account=ACCOUNT slurm_partition=PARTITION
# Needs snakemake-executor-plugin-slurm 2.0.3 or newer, for slurm-status-command.
executor: slurm
jobs: 200
cores: 16                 # the most that one cluster job asks for
local-cores: 2            # on the login node, for figures and other short steps
retries: 3                # each doubles the memory and the time
# resources: {mem_mb: 60000}  # the most that any job or retry asks for; set it to a node's memory
keep-going: true
# The plugin (2.8) does not recognise sacct's "CANCELLED by <user>", and would wait for ever.
slurm-status-command: squeue
latency-wait: 60          # seconds for a network file system to show a new file
group-components:         # short jobs that share one cluster job
  scattering: 32
  dynamics: 16
