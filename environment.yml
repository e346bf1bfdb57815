# All that correq's build and tests need, from conda-forge. The scripts put it in build/conda if they must.
name: correq
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gxx>=11
  - binutils
  - cmake>=3.22
  - ninja
  - pkg-config
  - tbb-devel>=2021.5
  - jemalloc>=5
  - libhwy>=1.0.3
  - libutf8proc>=2.5
  - xxhash>=0.8
  - coin-or-clp>=1.17
  - coin-or-cbc>=2.10
  - zlib
  - gmp>=6.2
  - fmt>=8.1
  # Earlier builds carry a copy of fmt of their own.
  - spdlog>=1.11
  - yaml-cpp>=0.7
  - cli11>=2.1
  - nlohmann_json>=3.10
  - gtest>=1.11
  - gmock
  - benchmark>=1.7
  # The tests' packages take months to publish wheels for a new Python.
  - python>=3.10,<3.14
  - pip
