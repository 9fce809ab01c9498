# shellcheck shell=bash
# Builds the three programs to be installed anywhere: bin/, and any libraries in libexec/heminode/.
source scripts/setup.sh

PORTABLE_ENV=$PWD/build/portable/conda
SYSROOT=$PORTABLE_ENV/x86_64-conda-linux-gnu/sysroot

# build_programs BUILD_FOLDER DESTINATION [CMAKE ARGUMENTS]
build_programs() {
  configure "$1" "${@:3}"
  cmake --build "$1" -j "$JOBS" --target heminode heminode-server heminode-worker >&2
  rm -rf "$2"
  local component
  for component in client server; do
    cmake --install "$1" --component $component --prefix "$2" --strip >/dev/null
  done
  rm -r "${2:?}/lib"  # The systemd unit, which is for a system-wide installation.
}

# bundle_libraries DESTINATION PATTERN: copies the shared libraries whose paths match the pattern.
bundle_libraries() {
  local library
  mkdir -p "$1/libexec/heminode"
  ldd "$1"/bin/* | sed -n 's/.* => \(.*\) (0x.*/\1/p' | sort -u | while read -r library; do
    # shellcheck disable=SC2053
    [[ $library != $2 ]] || cp --dereference "$library" "$1/libexec/heminode"
  done
}

# For this machine only. This is what pip installs from a checkout or a git URL.
stage_native_programs() {
  build_programs build/native/cmake "$1"
  [[ $HEMINODE_LIBRARIES == conda ]] || return 0
  # pip deletes its clone, and with it the conda environment.
  bundle_libraries "$1" "$CONDA_ENV/*"
  # shellcheck disable=SC2016
  patchelf --force-rpath --set-rpath '$ORIGIN/../libexec/heminode' "$1"/bin/*
}

# For any x86-64 Linux with glibc 2.28 or later, with the licences of all that they contain.
stage_portable_programs() {
  select_libraries
  if [[ $HEMINODE_LIBRARIES != apt || $(uname -m) != x86_64 ]] || ! is_debian_12; then
    die "The portable programs are made from Debian 12's packages for x86-64. Build them on that" \
      "system, or in a container of it. For this machine alone, run: pip install ."
  fi
  need_conda_env "$PORTABLE_ENV" deploy/portable/environment.yml
  # The environment's other headers must not hide Debian's.
  install -Dp -t build/portable/include "$PORTABLE_ENV/include/httplib.h"
  build_programs build/portable/cmake "$1" -DHEMINODE_SYSROOT="$SYSROOT" \
    -DHTTPLIB_INCLUDE_DIR="$PWD/build/portable/include"
  bundle_libraries "$1" '*/libhwy.so*'
  python3 scripts/licences.py build/portable/cmake "$PORTABLE_ENV" "$1/licenses"
}
