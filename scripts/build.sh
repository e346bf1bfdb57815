#!/usr/bin/env bash
# Installs missing packages and builds build/correq, or the given targets.
set -euo pipefail
# shellcheck source=scripts/configure.sh
source "$(dirname "${BASH_SOURCE[0]}")/configure.sh"

parts=()
for target in "$@"; do
  case $target in
    all) parts+=(tests benchmarks) ;;
    correq_mpi) parts+=(mpi) ;;
    mpi_test) parts+=(tests mpi) ;;
    *_test) parts+=(tests) ;;
    *_bench) parts+=(benchmarks) ;;
  esac
done
prepare "${parts[@]}"
build_targets "${@:-correq_cli}"
