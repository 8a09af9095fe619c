# shellcheck shell=bash
# Shared by the scripts in this folder: installs what is missing, and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# ISOFRONT_PRESET selects another CMake preset: debug or sanitizers.
preset=${ISOFRONT_PRESET:-release}
build=$root/build
[[ $preset == release ]] || build=$root/build-$preset

build_packages=(g++ cmake ninja-build ccache lld libdeal.ii-dev libgmsh-dev libtbb-dev libhwy-dev
  libmuparser-dev libnanoflann-dev nlohmann-json3-dev libcli11-dev libgtest-dev libgmock-dev
  librapidcheck-dev zlib1g-dev libtrilinos-zoltan-dev openmpi-bin libmumps-dev libopenblas0-serial
  libembree-dev libpng-dev libjpeg-dev libexif-dev libvtk9-dev libtinyobjloader-dev libcereal-dev
  libicu-dev libsuitesparse-dev pybind11-dev python3-dev python3-numpy)

install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This system has no dpkg. Make sure that it has what Debian calls: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  echo "Installing ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "That needs root or sudo. Ask for: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# One job a core, as far as there are 1.5 GB of memory for each.
job_count() {
  local cores by_memory
  cores=$(nproc)
  by_memory=$(awk '/^MemAvailable/ { print int($2 / 1500000) + 1 }' /proc/meminfo)
  echo $((cores < by_memory ? cores : by_memory))
}

# Builds the given targets. All output goes to standard error, and there is none if nothing changed.
# Under mpirun, the processes take turns.
build_targets() (
  exec 9<"$root"
  flock 9
  install_packages "${build_packages[@]}"
  if [[ ! -f $build/build.ninja ]]; then
    echo "Configuring in $build" >&2
    cmake -S "$root" --preset "$preset" --log-level=WARNING >/dev/null
  fi
  ninja -C "$build" -j "$(job_count)" "$@" 9<&- |
    sed -u '/^ninja: Entering/d; /^ninja: no work/d' >&2
)
