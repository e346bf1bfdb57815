#!/usr/bin/env bash
# Installs and builds what is missing, then makes the Debian package dist/correq_VERSION_ARCH.deb.
# Usage: scripts/package.sh [FOLDER], for another folder than dist.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
folder=$(realpath -m "${1:-$root/dist}")
cd "$root"
# shellcheck source=scripts/configure.sh
source scripts/configure.sh

install_packages "${DEB_PACKAGES[@]}"
# The package depends on Debian's libraries, so it must be built with them.
[[ ${CORREQ_PACKAGES:-} == none ]] || CORREQ_PACKAGES=apt
# shellcheck disable=SC2119
prepare
build_targets correq_cli correq_library
scripts/notices.sh build >build/THIRD_PARTY_NOTICES.txt
# The package's folders take their permissions from the mask.
umask 022
"$CMAKE_BIN/cpack" --config build/CPackConfig.cmake -B "$folder"
rm -r "$folder/_CPack_Packages"
