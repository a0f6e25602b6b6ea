# Snakemake applies this to every run, beside any --profile.
rerun-incomplete: true    # after a kill
scheduler: greedy         # the default starts a solver of linear programs each time a job ends
# Each job's receipt covers its params, code and inputs. `code` would count a script's date too.
rerun-triggers: [mtime, software-env]
