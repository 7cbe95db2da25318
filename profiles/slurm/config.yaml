# snakemake --profile profiles/slurm
# Add slurm_account and slurm_partition to default-resources if your cluster needs them.
executor: slurm
jobs: 100
latency-wait: 60
default-resources:
  mem_mb: 2000
  runtime: 30
set-resources:
  search_start:
    runtime: 240
