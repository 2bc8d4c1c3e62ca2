# Only Python comes from conda. postBuild installs the course at the versions in constraints.txt,
# which are the tested ones. ("-e ." here would point at this folder.)
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
