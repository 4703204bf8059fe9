# conda env create -f environment.yml
name: gr-wiretap
channels:
  - conda-forge
dependencies:
  - gnuradio-core>=3.10
  - gnuradio-grc
  - gnuradio-qtgui
  # Later builds of Qwt are for Qt 6, and crash GNU Radio's Qt 5 plots.
  - qwt=6.3.0=*_0
  - gnuradio-soapy
  - gnuradio-zeromq
  - python>=3.11
  - numpy
  - scipy
  - matplotlib-base
  - click
  - rich
  - pyzmq
  - h5py
  - pip
  # To build the kernels
  - cxx-compiler
  - cmake
  - ninja
  - pkg-config
  - pybind11
  - libhwy
  - m4ri
