#!/usr/bin/env bash
# Installs and builds what is missing, then runs correq with the given arguments.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
"$root/scripts/build.sh" </dev/null || exit 1
exec "$root/build/correq" "$@"
