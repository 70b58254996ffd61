#!/usr/bin/env bash
# Times kjit beside pyJac and Cantera, and writes docs/performance.md. See --help.
set -euo pipefail
PYTHONPATH=$(cd "$(dirname "$0")" && pwd) exec python3 -m benchmark "$@"
