# shellcheck shell=bash
# Bash completion for diorama. Commands, flags and choices come from the program's own help.

_diorama() {
  local program=${1/#\~/$HOME} current=$2 previous=$3 command=${COMP_WORDS[1]} words=
  if ((COMP_CWORD == 1)); then
    words="--help --version $("$program" --help | sed -nE '/^Subcommands:/,/^$/s/^  ([a-z]+) .*/\1/p')"
  elif [[ $previous == --isa ]]; then
    words=$("$program" devices | sed -n 's/^software (--isa): //p')
  elif [[ $current == -* ]]; then
    words=$("$program" "$command" --help 2>/dev/null | sed -nE 's/^  (-[a-z],)?(--[a-z-]+).*/\2/p')
  elif [[ $previous =~ ^--[a-z-]+$ ]]; then
    words=$("$program" "$command" --help 2>/dev/null | sed -nE "s/^  $previous ([a-z0-9|]+)( .*)?$/\1/p" | tr '|' ' ')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

# With no match, file names are completed.
complete -o default -F _diorama diorama
