# What Heminode is built and tested with where Debian's packages are out of reach. ./dev makes this
# environment by itself; docs/install.md shows how to use it without ./dev.
name: heminode
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  # Tools
  - binutils
  - ccache
  - cmake>=3.25
  - conda-gcc-specs
  - esbuild
  - gcc
  - gxx
  - ninja
  - patchelf
  - sysroot_linux-64=2.28
  # Libraries
  - cli11
  - cpp-httplib
  - libabseil
  - libgrpc
  - libhwy
  - libprotobuf
  - libsqlite
  - nlohmann_json
  - openssl
  - plotly
  - spdlog
  - zlib
  # Tests
  - curl
  - git
  - gmock
  - gtest
  - jq
  - nss_wrapper
  - rapidcheck
  - sqlite>=3.40
