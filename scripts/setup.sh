# shellcheck shell=bash
# Sourced by the other scripts. Everything here talks on standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Prints the packages of the named groups in packages.txt.
packages_of() {
  local group
  for group; do awk -v group="$group" '$1 == group {print $2}' "$root/scripts/packages.txt"; done
}

# Installs those of them that are missing.
install_packages() {
  local package wanted missing=() installed as_root=()
  mapfile -t wanted < <(packages_of "$@")
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so install the equivalents yourself: ${wanted[*]}" >&2
    return
  fi
  installed=$(dpkg-query -W -f '${Package} ${db:Status-Status}\n' "${wanted[@]}" 2>/dev/null || true)
  for package in "${wanted[@]}"; do
    grep -qxF "$package installed" <<<"$installed" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing: ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq >&2 </dev/null
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# Builds the named targets in build/. The first argument, ON or OFF, says whether tests are needed;
# a build folder that has them keeps them. Asserts are on only when they are needed. Warnings are errors
# only under DIORAMA_WERROR=ON, because a user's newer compiler may have new ones. A new package may bring an
# importer, so CMake looks again after one.
build() {
  local tests=$1 asserts=$1 werror=${DIORAMA_WERROR:-OFF} cache=$root/build/CMakeCache.txt
  shift
  if grep -qsx 'DIORAMA_TESTS:BOOL=ON' "$cache"; then tests=ON; fi
  if [[ ! -f $root/build/build.ninja || /var/lib/dpkg/status -nt $root/build/build.ninja ]] ||
    ! grep -qx "DIORAMA_TESTS:BOOL=$tests" "$cache" ||
    ! grep -qx "DIORAMA_ASSERTS:BOOL=$asserts" "$cache" || ! grep -qx "DIORAMA_WERROR:BOOL=$werror" "$cache"; then
    cmake -S "$root" --preset release -DDIORAMA_TESTS:BOOL="$tests" -DDIORAMA_ASSERTS:BOOL="$asserts" \
      -DDIORAMA_WERROR:BOOL="$werror" >&2 </dev/null
  fi
  cmake --build "$root/build" --parallel "$(nproc)" --target "$@" </dev/null | sed '/no work to do\|Re-checking globbed/d' >&2
}
