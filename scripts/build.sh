#!/usr/bin/env bash
# Installs missing packages and builds build/correq, or the given targets.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# shellcheck source=scripts/packages.sh
source scripts/packages.sh

install_packages "${BUILD_PACKAGES[@]}"
mkdir -p build
# Jobs that start together from one checkout take turns.
exec 9>build/.lock
flock 9
[[ -f build/build.ninja ]] || cmake --preset release --log-level=WARNING >&2
cmake --build --preset release --parallel "$(nproc)" --target "${@:-correq_cli}" |
  { grep --line-buffered -v '^ninja: no work to do' || true; } >&2
