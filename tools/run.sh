#!/usr/bin/env bash
# Installs what is missing, builds kjit, and runs a mechanism: GRI-Mech 3.0 unless MECH [--thermo FILE] is given.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

"$root/tools/setup.sh"
"$root/tools/build.sh" kjit_program kjit-dump

kjit() {
    printf '\n$ kjit %s\n' "$*"
    "$root/build/bin/kjit" "$@"
}
if (($# == 0)); then
    set -- gri30
    kjit eval gri30 -T 1500 -P 101325 -X CH4:1,O2:2,N2:7.52,OH:0.01 --what rhs
fi
kjit info "$@"
kjit verify "$@"
kjit bench "$@"
