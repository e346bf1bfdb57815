#!/usr/bin/env bash
# Installs and builds what is missing, then runs a Python that can import correq from the build tree.
# Usage: scripts/python.sh [ARGUMENTS OF PYTHON]. It shares the engine's objects with scripts/build.sh.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/packages.sh
source "$root/scripts/packages.sh"

(
  cd "$root"
  install_packages "${BUILD_PACKAGES[@]}"
  install_python_packages "${PYTHON_PACKAGES[@]}"
  if ! grep -qsx 'CORREQ_BUILD_PYTHON:BOOL=ON' build/CMakeCache.txt; then
    flock build/.lock cmake --preset release --log-level=WARNING -DCORREQ_BUILD_PYTHON=ON \
      -DPython_EXECUTABLE="$VENV/bin/python"
  fi
  scripts/build.sh correq_python
  for site in "$VENV"/lib/python*/site-packages; do echo "$root/build/python" >"$site/correq.pth"; done
) </dev/null >&2
exec "$VENV/bin/python" "$@"
