#!/usr/bin/env bash
# Installs and builds what is missing, then runs correq with the given arguments.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
"$root/scripts/build.sh" </dev/null || exit 1
# Only the report needs Python.
if [[ ${1:-} == report ]]; then export CORREQ_PYTHON=${CORREQ_PYTHON:-$root/scripts/python.sh}; fi
exec "$root/build/correq" "$@"
