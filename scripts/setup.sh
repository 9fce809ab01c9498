# shellcheck shell=bash
# Installing and building, for the scripts in commands/. They run from the top of the checkout.
set -euo pipefail

VENV=${HEMINODE_VENV:-$PWD/build/venv}
JOBS=${HEMINODE_JOBS:-$(nproc)}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Installs those of the named Debian packages that are missing.
need_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so install the equivalents of these yourself: $*" >&2
    return
  fi
  local package missing=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  as_root apt-get -qq -o DPkg::Lock::Timeout=300 update >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 \
    install --no-install-recommends "${missing[@]}" >/dev/null
}

# As need_packages, for a list in scripts/packages/.
need_package_list() {
  local packages
  mapfile -t packages <"scripts/packages/$1.txt"
  need_packages "${packages[@]}"
}

# Puts the Python tools of scripts/requirements.txt on the PATH.
need_python_tools() {
  if ! cmp -s scripts/requirements.txt "$VENV/requirements.txt"; then
    need_packages python3 python3-venv
    python3 -m venv "$VENV"
    "$VENV/bin/pip" install -q --disable-pip-version-check -r scripts/requirements.txt >&2
    cp scripts/requirements.txt "$VENV/requirements.txt"
  fi
  export PATH="$VENV/bin:$PATH" DENO_NO_UPDATE_CHECK=1
}

# As need_python_tools, and installs client/python in place, with stubs that match proto/.
need_python_package() {
  need_python_tools
  local stubs=client/python/src/heminode/v1/__init__.py
  if [[ ! -f $stubs || -n $(find proto client/python/*.* "$VENV/requirements.txt" -newer $stubs) ]]; then
    pip install -q --disable-pip-version-check --no-build-isolation --no-deps -e client/python >&2
  fi
  # Checkouts may share one environment.
  export PYTHONPATH=$PWD/client/python/src
}

# configure FOLDER [CMAKE ARGUMENTS]
configure() {
  need_package_list build
  cmake -S . -B "$1" -G Ninja --log-level=WARNING -DCMAKE_CXX_COMPILER_LAUNCHER=ccache \
    -DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=mold "${@:2}" >/dev/null
}

# Builds the named targets in build/, or the programs if none is named. HEMINODE_UNITY=OFF makes the
# first build slower, and the one after an edit faster.
build() {
  configure build -DHEMINODE_TESTS=ON -DHEMINODE_WERROR=ON \
    -DCMAKE_UNITY_BUILD="${HEMINODE_UNITY:-ON}"
  cmake --build build -j "$JOBS" --target "${@:-all}" >&2
}
