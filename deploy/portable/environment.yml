# What the portable programs need besides Debian 12's packages.
name: heminode-portable
channels:
  - conda-forge
dependencies:
  # Debian has cpp-httplib only as a shared library, which needs a newer glibc.
  - cpp-httplib=0.43.2
  - sysroot_linux-64=2.28
  # To run the programs on that glibc
  - bubblewrap
  - libgcc
  - libstdcxx
  - pip
  - python=3.12
