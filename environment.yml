# Spot from conda-forge, for platforms that have no `spottl` wheel:
#   conda env create -f environment.yml && conda activate buchi
name: buchi
channels:
  - conda-forge
dependencies:
  - python>=3.10,<3.14
  - spot>=2.12
  - c-compiler
  - pip
  - pip:
      - .
