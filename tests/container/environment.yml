# Debian 12's Compose is too old for deploy/compose.yaml.
name: heminode-compose
channels:
  - conda-forge
dependencies:
  - docker-compose>=2.20
