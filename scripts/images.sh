# shellcheck shell=bash
# Builds container images with buildah, in build/image.
source scripts/setup.sh

IMAGES=$PWD/build/image

# These settings need no daemon and no namespaces, and leave nothing mounted.
containers() {
  local storage=(--root "$IMAGES/$driver" --runroot "$IMAGES/$driver-run" --storage-driver "$driver")
  [[ $driver != overlay ]] || storage+=(--storage-opt overlay.skip_mount_home=true)
  as_root env BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker buildah "${storage[@]}" "$@"
}

# vfs works on any file system, but copies every layer in full.
choose_driver() {
  driver=overlay
  containers images &>/dev/null || driver=vfs
}

# A slim Debian 12 from this machine's mirror, reached as this machine's apt reaches it.
bootstrap_base() {
  local root=$IMAGES/base mirror container
  # shellcheck disable=SC2016 # The $(...) is apt's.
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  as_root rm -rf "$root"
  as_root debootstrap --variant=minbase bookworm "$root" "${mirror:?apt knows no Debian mirror}" >/dev/null
  as_root find "$root"/{var/cache/apt,var/lib/apt/lists,usr/share/{doc,info,locale,man}} \
    -type f ! -name copyright -delete
  apt-config dump | sed -En '/^Acquire::(Check-|https?::Proxy)/p' |
    as_root tee "$root/etc/apt/apt.conf.d/90host" >/dev/null
  # debootstrap leaves out the suite of security updates.
  # shellcheck disable=SC2016
  apt-get indextargets --format 'deb $(REPO_URI) bookworm-security main' 'Label: Debian-Security' |
    sed -n 1p | as_root tee -a "$root/etc/apt/sources.list" >/dev/null
  container=$(containers from scratch)
  containers add -q "$container" "$root" /
  containers commit -q --rm "$container" "$1" >/dev/null
  as_root rm -rf "$root"
}

# Sets `base` to the named image, or to one from debootstrap if that cannot be pulled. The name
# localhost/heminode-base asks for the second without trying a registry.
need_base() {
  need_packages buildah debootstrap
  mkdir -p "$IMAGES"
  choose_driver
  base=localhost/heminode-base
  if [[ $1 != "$base" ]]; then
    if containers pull -q --policy missing "$1" >/dev/null; then
      base=$1
      return
    fi
    echo "Cannot pull $1, so the base comes from debootstrap." >&2
  fi
  containers inspect --type image "$base" &>/dev/null || bootstrap_base "$base"
}

# build_image CHECKOUT NAME [BUILDAH ARGUMENTS]. Given this machine's compiler cache, the image
# reuses what ./dev build has compiled, if the two have the same compiler and system headers.
build_image() {
  containers build --layers -f "$1/deploy/Dockerfile" -t "$2" --build-arg BASE="$base" \
    --volume "$(ccache --get-config cache_dir):/ccache" --build-arg CCACHE_DIR=/ccache \
    --build-arg CMAKE_FLAGS=-DHEMINODE_WERROR=ON "${@:3}" "$1"
}
