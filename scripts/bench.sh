#!/usr/bin/env bash
# Measures the tables of docs/reference/performance.md, or the named ones, and writes them there, in about 40 minutes.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# shellcheck source=scripts/configure.sh
source scripts/configure.sh

prepare benchmarks python mpi
build_targets correq_cli correq_mpi engine_bench checkpoint_bench formats_bench spread_bench
scripts/python.sh -c "import correq"
[[ -x build/peers/bin/pip ]] || "$(find_python)" -m venv build/peers
build/peers/bin/pip install --quiet 'highspy>=1.8' 'ortools>=9.10' 'open_spiel>=1.5' 'LiteEFG>=1.0' \
  scipy cvxpy cvxopt ecos networkx matplotlib polarix >&2
build/peers/bin/python bench/tables/write_tables.py "$@"
