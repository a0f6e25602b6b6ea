# For `--sdm conda`. A test keeps these pins equal to requirements.txt.
# Snakemake is left out. A job borrows the one that started it, since another version could not read
# the arguments that it pickled.
channels:
  - conda-forge  # no `nodefaults`: conda 26.7 takes it for a channel, and fails where there is none
dependencies:
  - python=3.11
  - pip
  - pip:
      - click==8.5.1
      - h5py==3.16.0
      - jsonschema==4.26.0
      - llvmlite==0.50.0
      - matplotlib==3.11.2
      - miepython==3.3.0
      - netCDF4==1.7.6
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - psutil==7.2.2
      - Pygments==2.21.0
      - PyYAML==6.0.5
      - scipy==1.17.1
      - threadpoolctl==3.8.0
      - tqdm==4.70.2
      - trimesh==5.2.5
      - xarray==2026.9.0
