# shellcheck shell=bash
# Sourced by the check-* scripts.

# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

die() {
  echo "$(basename "$0"): error: $1" >&2
  exit 1
}
