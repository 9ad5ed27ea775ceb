# shellcheck shell=bash
# Sourced by checks.sh. Makes other systems in folders, from where this machine gets its own packages.

own_release() { sed -n 's/^VERSION_CODENAME=//p' /etc/os-release; }

# Prints this machine's Debian sources, changed to another release: debian_sources RELEASE.
debian_sources() {
  local own
  own=$(own_release)
  # shellcheck disable=SC2016
  apt-get indextargets --format 'deb $(REPO_URI) $(CODENAME) main' 'Origin: Debian' |
    sed -nE "s/ $own(-updates|-security)? / $1\1 /p" | sort -u | grep . ||
    die "apt knows no Debian source for $own; run apt-get update"
}

# Runs apt-get with none of this machine's state: apt_with EMPTY_FOLDER SOURCES ARCHITECTURE ARGUMENT...
# SOURCES is the text of a sources.list.
apt_with() {
  local state=$1
  chmod 755 "$state"
  mkdir -p "$state/lists/partial" "$state/archives/partial" "$state/none"
  touch "$state/status"
  echo "$2" >"$state/sources.list"
  local apt=(apt-get -qq -o APT::Architecture="$3" -o APT::Architectures="$3"
    -o Dir::Etc::SourceList="$state/sources.list" -o Dir::Etc::SourceParts="$state/none" -o Dir::Cache="$state"
    -o Dir::State::Lists="$state/lists" -o Dir::State::Status="$state/status" -o Debug::NoLocking=true)
  "${apt[@]}" update --error-on=any >&2
  "${apt[@]}" "${@:4}" >&2
}

# Unpacks the source of a package of this machine's release: unpack_source PACKAGE FOLDER.
unpack_source() {
  local state sources
  sources=$(debian_sources "$(own_release)" | sed 's/^deb /deb-src /')
  state=$(mktemp -d)
  (cd "$state" && apt_with "$state" "$sources" "$(dpkg --print-architecture)" source --download-only "$1")
  mkdir -p "$(dirname "$2")"
  dpkg-source --no-copy --extract "$state"/*.dsc "$2" >&2
  rm -rf "$state"
}

# Unpacks packages and what they depend on, and nothing else: unpack_system FOLDER SOURCES ARCHITECTURE PACKAGE...
# None of their scripts runs, so the architecture may be any. A folder that was made from the same arguments is kept.
unpack_system() {
  local system=$1 sources=$2 architecture=$3 recipe="${*:2}" state archive name
  shift 3
  [[ $(cat "$system/recipe" 2>/dev/null) != "$recipe" ]] || return 0
  echo "Unpacking $system" >&2
  rm -rf --one-file-system "$system"
  mkdir -p "$system/var/lib/dpkg/"{info,updates}
  for name in bin lib lib64 sbin; do mkdir -p "$system/usr/$name" && ln -s "usr/$name" "$system/$name"; done

  state=$(mktemp -d)
  apt_with "$state" "$sources" "$architecture" install -y --download-only --no-install-recommends "$@"
  for archive in "$state"/archives/*.deb; do
    # With these records dpkg-query can name a file's package, as the notices need.
    name=$(dpkg-deb --field "$archive" Package)
    dpkg-deb --fsys-tarfile "$archive" | tar -xv --keep-directory-symlink -C "$system" |
      sed 's|^\./$|/.|; s|^\.||; s|/$||' >"$system/var/lib/dpkg/info/$name.list"
    printf '%s\nStatus: install ok unpacked\n\n' "$(dpkg-deb --field "$archive")" >>"$system/var/lib/dpkg/status"
  done
  rm -rf "$state"
  # Absolute links would lead out of the folder.
  find "$system" -type l -lname '/*' -print0 | while read -r -d '' name; do
    ln -sfnr "$system$(readlink "$name")" "$name"
  done
  echo "$recipe" >"$system/recipe"
}

# Installs a minimal Debian, in which apt works: make_debian_root RELEASE FOLDER.
make_debian_root() {
  local release=$1 system=$2 sources proxy setting
  ((EUID == 0)) || die "debootstrap and chroot need root"
  install_packages debian-root
  apt-get update -qq
  sources=$(debian_sources "$release")
  eval "$(apt-config shell proxy Acquire::http::Proxy)"

  echo "Making a Debian $release root in $system" >&2
  install -d -m 755 "$system"
  # Mounts live in a namespace of their own, so none can outlast the script.
  env ${proxy:+"http_proxy=$proxy"} unshare --mount debootstrap --variant=minbase "$release" "$system" \
    "$(awk -v release="$release" '$3 == release {print $2; exit}' <<<"$sources")" >/dev/null
  # debootstrap leaves out the update and security suites, which users have.
  echo "$sources" >"$system/etc/apt/sources.list"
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
