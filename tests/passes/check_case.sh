#!/usr/bin/env bash
# usage: check_case.sh KJIT_OPT FILECHECK CASE
set -euo pipefail
if [[ ! -x $2 ]]; then
    echo "skipped: LLVM's FileCheck was not found"
    exit 77
fi
read -ra words < <(sed -n '1s/^; RUN: //p' "$3")
"$1" "$3" "${words[@]}" | "$2" "$3"
