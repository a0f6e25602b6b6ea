# Snakemake applies this to every run, beside any --profile.
rerun-incomplete: true    # after a kill
scheduler: greedy         # the default starts a solver of linear programs each time a job ends
# Not `code`, which counts a script's time of modification. Each rule has a checksum of its code
# among its params instead.
rerun-triggers: [mtime, params, input, software-env]
