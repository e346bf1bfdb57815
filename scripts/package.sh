#!/usr/bin/env bash
# Installs and builds what is missing, then makes the Debian package dist/correq_VERSION_ARCH.deb.
# Usage: scripts/package.sh [FOLDER], for another folder than dist.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
folder=$(realpath -m "${1:-$root/dist}")
cd "$root"
# shellcheck source=scripts/packages.sh
source scripts/packages.sh

install_packages "${DEB_PACKAGES[@]}"
scripts/build.sh correq_cli correq_library
# The package's folders take their permissions from the mask.
umask 022
cpack --config build/CPackConfig.cmake -B "$folder"
rm -r "$folder/_CPack_Packages"
