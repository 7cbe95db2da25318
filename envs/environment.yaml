# For `snakemake --software-deployment-method conda`. A plain run needs no conda.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
