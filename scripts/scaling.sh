#!/usr/bin/env bash
# Prints how Goofspiel-5 scales on this machine, from one thread to all. It takes up to a quarter of an hour.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# shellcheck source=scripts/packages.sh
source scripts/packages.sh

scripts/build.sh
install_packages python3
python3 bench/tables/write_tables.py --print-only scaling
