# snakemake --workflow-profile workflow/profiles/slurm
executor: slurm
jobs: 256
scheduler: greedy
rerun-incomplete: true
keep-going: true
retries: 2 # each retry doubles a job's memory and run time
latency-wait: 60
local-cores: 2
# Where your cluster has no default for these:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
