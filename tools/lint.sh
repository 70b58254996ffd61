#!/usr/bin/env bash
# Format, lint and type checks. Run tools/test.sh first: it installs the checkers and configures build/.
set -euo pipefail
cd "$(dirname "$0")/.."
python=build/venv/bin

git ls-files -z '*.c' '*.cpp' '*.cu' '*.h' | xargs -0 clang-format-19 --dry-run --Werror
$python/ruff format --check --quiet .
$python/ruff check --quiet .
$python/mypy
# GCC's omp.h, as installing Clang's would remove that of any other Clang on the machine.
run-clang-tidy-22 -p build -j "$(nproc)" -quiet -extra-arg=-idirafter"$(gcc -print-file-name=include)" \
    "^$PWD/(docs|lib|passes|tests|tools)/.*\.(c|cpp)$"
echo "format, lint and type checks passed"
