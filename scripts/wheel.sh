#!/usr/bin/env bash
# Builds a wheel that carries its shared libraries, in dist/ or in the given folder.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/packages.sh
source "$root/scripts/packages.sh"
install_packages "${BUILD_PACKAGES[@]}"
install_python_packages "${PYTHON_WHEEL_PACKAGES[@]}"

plain=$(mktemp -d)
trap 'rm -rf "$plain"' EXIT
"$VENV/bin/python" -m pip wheel --disable-pip-version-check --no-deps --wheel-dir "$plain" \
  --config-settings=build-dir="$root/build-wheel" "$root"
PATH=$VENV/bin:$PATH auditwheel repair --wheel-dir "${1:-$root/dist}" "$plain"/*.whl
