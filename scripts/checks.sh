# shellcheck shell=bash
# Sourced by the check-* scripts.

# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

die() {
  echo "$(basename "$0"): error: $1" >&2
  exit 1
}

# Makes a minimal Debian root: make_debian_root RELEASE FOLDER. Its packages come from where this
# machine gets its own.
make_debian_root() {
  local release=$1 system=$2 own mirror proxy setting
  ((EUID == 0)) || die "debootstrap and chroot need root"
  install_packages debian-root
  apt-get update -qq
  own=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
  # shellcheck disable=SC2016
  mirror=$(apt-get indextargets --format '$(REPO_URI)' "Codename: $own" 'Origin: Debian' | sed -n 1p)
  [[ $mirror ]] || die "apt has no Debian source for $own"
  eval "$(apt-config shell proxy Acquire::http::Proxy)"

  echo "Making a Debian $release root in $system" >&2
  install -d -m 755 "$system"
  # Mounts live in a namespace of their own, so none can outlast the script.
  env ${proxy:+"http_proxy=$proxy"} unshare --mount \
    debootstrap --variant=minbase "$release" "$system" "$mirror" >/dev/null
  # debootstrap leaves out the update and security suites, which users have.
  # shellcheck disable=SC2016
  apt-get indextargets --format 'deb $(REPO_URI) $(CODENAME) main' 'Origin: Debian' |
    sed -nE "s/ $own(-updates|-security)? / $release\1 /p" | sort -u >"$system/etc/apt/sources.list"
  for setting in /etc/hosts /etc/resolv.conf; do
    [[ ! -e $setting ]] || cp -L --parents "$setting" "$system"
  done
  apt-config dump | grep -E '^Acquire::https?::' >"$system/etc/apt/apt.conf.d/99host" || true
  # The mount point comes last, so it also marks the root as complete.
  mkdir "$system/diorama"
}

# Runs a shell command in such a root, with a checkout as /diorama: in_debian_root FOLDER CHECKOUT COMMAND.
in_debian_root() {
  # shellcheck disable=SC2016
  unshare --mount sh -ec 'mount -t proc proc "$0/proc"; mount --rbind /dev "$0/dev"
    mount --bind "$1" "$0/diorama"; shift; exec chroot "$0" "$@"' "$1" "$2" \
    env -i -C /diorama HOME=/root PATH=/usr/sbin:/usr/bin ${http_proxy:+"http_proxy=$http_proxy"} bash -ec "$3"
}
