#!/usr/bin/env bash
# Installs what is missing, builds everything with warnings as errors, and runs the tests. Arguments go to ctest.
# Set KJIT_CORPUS to the folder of published mechanisms; the tests that need it report themselves skipped otherwise.
set -euo pipefail
cd "$(dirname "$0")/.."

tools/setup.sh test
tools/build.sh -DKJIT_WERROR=ON -DKJIT_TEST_PYTHON="$PWD/build/venv/bin/python"
ctest --test-dir build --parallel "$(nproc)" --output-on-failure "$@"
