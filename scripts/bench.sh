#!/usr/bin/env bash
# Measures the tables of docs/performance.md, or the named ones, and writes them there, in about half an hour.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# shellcheck source=scripts/packages.sh
source scripts/packages.sh

scripts/build.sh correq_cli engine_bench checkpoint_bench formats_bench storage_bench
install_packages python3-venv
[[ -x build/peers/bin/pip ]] || python3 -m venv build/peers
build/peers/bin/pip install --quiet 'highspy>=1.8' 'ortools>=9.10' >&2
build/peers/bin/python bench/tables/write_tables.py "$@"
