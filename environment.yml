# conda env create -f environment.yml && conda activate crabmodels && jupyter-book build .
name: crabmodels
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[book,test]
