#!/usr/bin/env bash
# Installs and builds what is missing, then runs the tests. Arguments go to ctest, such as -R Goofspiel.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
scripts/build.sh all
ctest --preset release --parallel "$(nproc)" "$@"
