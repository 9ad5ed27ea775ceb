# shellcheck shell=bash
# Sourced by the check-* scripts and make-archives.

# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"
# shellcheck source=scripts/systems.sh
source "$root/scripts/systems.sh"

die() {
  echo "$(basename "$0"): error: $1" >&2
  exit 1
}

# Builds the program in build-NAME, with warnings as errors: build_variant NAME [CMAKE OPTION...].
build_variant() {
  local folder=$root/build-$1
  shift
  cmake -S "$root" --preset release -B "$folder" -DDIORAMA_WERROR=ON "$@" >/dev/null
  cmake --build "$folder" --parallel "${JOBS:-$(nproc)}" --target diorama >&2
}

# Cross-builds the program and its importers in build-arm64, against Debian 12.
build_arm64() {
  local sysroot=$root/build-arm64/sysroot sources libraries
  install_packages build arm64
  sources=$(debian_sources bookworm)
  mapfile -t libraries < <(packages_of build build-importers | grep -e '-dev$')
  unpack_system "$sysroot" "$sources" arm64 "${libraries[@]}" libstdc++6
  build_variant arm64 -DDIORAMA_TESTS=OFF --toolchain "$root/cmake/aarch64.cmake" -DCMAKE_SYSROOT="$sysroot"
}

# Writes a script that runs a command with its own arguments added: write_launcher FILE COMMAND...
write_launcher() {
  printf '#!/usr/bin/env bash\nexec %s"$@"\n' "$(printf '%q ' "${@:2}")" >"$1"
  chmod +x "$1"
}
