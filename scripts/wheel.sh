#!/usr/bin/env bash
# Builds a wheel that carries its shared libraries and their notices, in dist/ or in the given folder.
set -euo pipefail
# shellcheck source=scripts/venv.sh
source "$(dirname "${BASH_SOURCE[0]}")/venv.sh"
prepare python
install_python_packages "${PYTHON_WHEEL_PACKAGES[@]}"

folder=${1:-$CHECKOUT/dist}
plain=$(mktemp -d)
trap 'rm -rf "$plain"' EXIT
"$VENV/bin/python" -m pip wheel --disable-pip-version-check --no-deps --wheel-dir "$plain" \
  --config-settings=build-dir="$CHECKOUT/build-wheel" "$CHECKOUT"

# add_notices WHEEL [LIBRARY...]
add_notices() {
  local info nanobind
  "$VENV/bin/python" -m wheel unpack --dest "$plain/unpacked" "$1" >&2
  info=("$plain"/unpacked/*/*.dist-info)
  nanobind=("$VENV"/lib/python*/site-packages/nanobind)
  mkdir -p "${info[0]}/licenses"
  {
    "$CHECKOUT/scripts/notices.sh" "$CHECKOUT/build-wheel" "${@:2}"
    printf '\n======== nanobind ========\n\n'
    find "${nanobind[0]}"-*.dist-info -name 'LICENSE*' -exec cat {} +
    printf '\n======== robin-map, within nanobind ========\n\n'
    sed '/\*\//q' "${nanobind[0]}/ext/robin_map/include/tsl/robin_map.h"
  } >"${info[0]}/licenses/THIRD_PARTY_NOTICES.txt"
  "$VENV/bin/python" -m wheel pack --dest-dir "$folder" "${info[0]%/*}"
}

# Prints where the libraries came from that auditwheel copied into the given wheel, under names with a hash.
carried_libraries() {
  local path name
  "$VENV/bin/python" -m wheel unpack --dest "$plain/before" "$plain"/*.whl >&2
  ldd "$plain"/before/*/correq/{_engine*.so,_bin/correq} | awk '$2 == "=>" { print $3 }' | sort -u |
    while read -r path; do
      name=$(basename "$(realpath "$path")")
      if grep -qaF "correq.libs/${name%%.*}-" "$1"; then echo "$path"; fi
    done
}

mkdir -p "$folder"
# A portable wheel must use the system's C++ library, which may be too old for another compiler's code.
if [[ $(cached CORREQ_OWN_STANDARD_LIBRARY) == ON ]]; then
  add_notices "$plain"/*.whl
  echo "The compiler is not the system's, so the wheel in $folder uses the libraries where they are." >&2
else
  PATH=$VENV/bin:$PATH auditwheel repair --wheel-dir "$plain/portable" "$plain"/*.whl
  mapfile -t libraries < <(carried_libraries "$plain"/portable/*.whl)
  add_notices "$plain"/portable/*.whl "${libraries[@]}"
fi
