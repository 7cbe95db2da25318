"""What the workflow needs from the library. Nothing here imports Snakemake."""
