# shellcheck shell=bash
# Where the compiler, the libraries and other tools come from: apt, or conda-forge.

CONDA_ENV=$(realpath -ms "${HEMINODE_CONDA_ENV:-build/conda}")

die() {
  printf '%s\n' "$@" >&2
  exit 1
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# With HEMINODE_APT=off, nothing is installed on the system.
can_use_apt() {
  [[ ${HEMINODE_APT:-} != off ]] && command -v apt-get >/dev/null || return 1
  ((EUID == 0)) || sudo -n true 2>/dev/null ||
    { [[ -t 2 && " $(id -Gn) " == *" sudo "* ]] && command -v sudo >/dev/null; }
}

is_debian_12() { grep -qsx 'VERSION_CODENAME=bookworm' /etc/os-release; }

# Prints those of the named Debian packages that are not installed.
missing_packages() {
  local package
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      echo "$package"
  done
}

# Prints the packages of a list in scripts/packages/ that are not installed.
missing_from_list() {
  local packages
  mapfile -t packages <"scripts/packages/$1.txt"
  missing_packages "${packages[@]}"
}

# Installs those of the named Debian packages that are missing.
need_packages() {
  local missing
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0
  if ! command -v dpkg-query >/dev/null; then
    echo "This system has no apt. The command needs its equivalents of: $*" >&2
    return
  fi
  can_use_apt || die "Packages are missing. Install them as root, and try again:" \
    "  apt-get install ${missing[*]}"
  echo "Installing ${missing[*]}" >&2
  as_root apt-get -qq -o DPkg::Lock::Timeout=300 update >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 \
    install --no-install-recommends "${missing[@]}" >/dev/null
}

# Prints the program that makes conda environments, or fails if there is none.
conda_program() {
  local name
  for name in micromamba "${MAMBA_EXE:-}" mamba conda "${CONDA_EXE:-}"; do
    type -P "$name" && return
  done
  return 1
}

# need_conda_env FOLDER FILE: makes the environment that FILE describes, unless FOLDER has it.
need_conda_env() {
  cmp -s "$2" "$1/environment.yml" && return
  local program
  program=$(conda_program) ||
    die "This needs the conda-forge packages in $2. Put micromamba, mamba or conda on the PATH."
  [[ ! -e $1 || -d $1/conda-meta ]] || die "$1 exists, and is not a conda environment."
  [[ ! -e $1 || -e $1/environment.yml ]] ||
    die "$1 is incomplete, or was not made by ./dev. Remove it, or name another folder."
  echo "Installing the conda-forge packages of $2 in $1" >&2
  rm -rf "$1"
  # Older versions of conda have no --yes here, and ask nothing. Strict priority keeps out the
  # packages of any other channel in the user's settings.
  if ! MAMBA_ALWAYS_YES=true MAMBA_CHANNEL_PRIORITY=strict CONDA_CHANNEL_PRIORITY=strict \
    "$program" env create --quiet --prefix "$1" --file "$2" >&2; then
    rm -rf "$1"
    die "Could not make the conda environment of $2."
  fi
  cp "$2" "$1/environment.yml"
}

# Prints apt or conda. A checkout keeps to conda once it has the environment.
choose_libraries() {
  if [[ -d $CONDA_ENV ]]; then
    echo conda
  elif [[ -z $(missing_from_list build) ]] || { is_debian_12 && can_use_apt; }; then
    echo apt
  elif conda_program >/dev/null; then
    echo conda
  elif can_use_apt; then
    echo apt
  elif command -v dpkg-query >/dev/null; then
    die "Heminode needs a compiler and libraries that are not installed. Either" \
      "- put micromamba, mamba or conda on the PATH, to get them from conda-forge without root, or" \
      "- run this as root: apt-get install $(missing_from_list build | paste -sd ' ')"
  else
    die "Heminode needs the compiler and libraries in environment.yml, and this system has no apt." \
      "Put micromamba, mamba or conda on the PATH, to get them from conda-forge without root."
  fi
}

# Sets HEMINODE_LIBRARIES to apt or conda, and in the second case puts the environment on the PATH.
select_libraries() {
  HEMINODE_LIBRARIES=${HEMINODE_LIBRARIES:-$(choose_libraries)}
  export HEMINODE_LIBRARIES
  case $HEMINODE_LIBRARIES in
    apt) ;;
    conda)
      need_conda_env "$CONDA_ENV" environment.yml
      [[ :$PATH: == *:$CONDA_ENV/bin:* ]] || export PATH=$CONDA_ENV/bin:$PATH
      export CC=$CONDA_ENV/bin/cc CXX=$CONDA_ENV/bin/c++ CMAKE_PREFIX_PATH=$CONDA_ENV
      # Another conda environment's compiler may be active, with flags that name its libraries.
      unset CFLAGS CPPFLAGS CXXFLAGS LDFLAGS
      ;;
    *) die "HEMINODE_LIBRARIES must be apt or conda, not '$HEMINODE_LIBRARIES'." ;;
  esac
}

# Installs a list in scripts/packages/, or else environment.yml, which covers all the lists.
need_package_list() {
  select_libraries
  [[ $HEMINODE_LIBRARIES == apt ]] || return 0
  local packages
  mapfile -t packages <"scripts/packages/$1.txt"
  need_packages "${packages[@]}"
}
