#!/usr/bin/env bash
# Installs and builds what is missing, then runs the tests. Arguments go to ctest, such as -R Goofspiel, and leave
# out the Python tests. CORREQ_TEST_GAMBIT=1 adds those against pygambit, which takes minutes to compile.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# shellcheck source=scripts/packages.sh
source scripts/packages.sh

scripts/build.sh all
ctest --preset release --parallel "$(nproc)" "$@"
(($# == 0)) || exit 0

install_packages chromium
install_python_packages "${PYTHON_PACKAGES[@]}" "${PYTHON_TEST_PACKAGES[@]}"
[[ -z ${CORREQ_TEST_GAMBIT:-} ]] || CFLAGS=-O0 CXXFLAGS=-O0 install_python_packages "${PYTHON_GAMBIT_PACKAGES[@]}"
scripts/python.sh -m pytest -q -ra
