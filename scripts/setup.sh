# shellcheck shell=bash
# Installing and building, for the scripts in commands/. They run from the top of the checkout.
set -euo pipefail
source scripts/libraries.sh

VENV=${HEMINODE_VENV:-$PWD/build/venv}
JOBS=${HEMINODE_JOBS:-$(nproc)}
# So that all checkouts, and the image, share what the compiler has cached.
export CCACHE_BASEDIR=$PWD CCACHE_SLOPPINESS=locale

# Puts the Python tools of scripts/requirements.txt on the PATH.
need_python_tools() {
  select_libraries
  if ! cmp -s scripts/requirements.txt "$VENV/requirements.txt"; then
    need_package_list python
    python3 -m venv "$VENV"
    "$VENV/bin/pip" install -q --disable-pip-version-check -r scripts/requirements.txt >&2
    cp scripts/requirements.txt "$VENV/requirements.txt"
  fi
  export PATH="$VENV/bin:$PATH" DENO_NO_UPDATE_CHECK=1
}

# As need_python_tools, and installs client/python in place, with stubs that match proto/.
# They come from the same generator as those of the wheel.
need_python_package() {
  need_python_tools
  local stubs=client/python/src/heminode/v1/__init__.py
  if [[ ! -f $stubs || -n $(find proto client/python/*.* "$VENV/requirements.txt" -newer $stubs) ]]; then
    pip install -q --disable-pip-version-check --no-deps -e client/python >&2
  fi
  # Checkouts may share one environment.
  export PYTHONPATH=$PWD/client/python/src
}

# Installs the oldest grpcio and protobuf that the client supports, in a folder for PYTHONPATH.
OLDEST_RUNTIME=$VENV/oldest-runtime
need_oldest_runtime() {
  cmp -s scripts/requirements-oldest.txt "$OLDEST_RUNTIME/requirements.txt" && return
  rm -rf "$OLDEST_RUNTIME"
  pip install -q --disable-pip-version-check --no-deps --only-binary :all: \
    --target "$OLDEST_RUNTIME" -r scripts/requirements-oldest.txt >&2
  cp scripts/requirements-oldest.txt "$OLDEST_RUNTIME/requirements.txt"
}

# configure FOLDER [CMAKE ARGUMENTS]
configure() {
  need_package_list build
  local option=-DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=mold
  if [[ $HEMINODE_LIBRARIES == conda ]]; then
    # Not mold, which cannot read a linker script of conda-forge's GCC.
    local plotly=("$CONDA_ENV"/lib/python3.*/site-packages/plotly/package_data/plotly.min.js)
    option=-DHEMINODE_PLOTLY_JS=${plotly[0]}
  fi
  cmake -S . -B "$1" -G Ninja --log-level=WARNING -DCMAKE_CXX_COMPILER_LAUNCHER=ccache \
    "$option" "${@:2}" >/dev/null
}

# Builds the named targets in build/, or the programs if none is named. HEMINODE_UNITY=OFF makes the
# first build slower, and the one after an edit faster.
build() {
  configure build -DHEMINODE_TESTS=ON -DHEMINODE_WERROR=ON \
    -DCMAKE_UNITY_BUILD="${HEMINODE_UNITY:-ON}"
  cmake --build build -j "$JOBS" --target "${@:-all}" >&2
}
