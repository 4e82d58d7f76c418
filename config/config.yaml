# The studies that a plain `snakemake` runs.
studies:
  - config/studies/coquimbo.yaml
