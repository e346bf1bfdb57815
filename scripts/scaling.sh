#!/usr/bin/env bash
# Builds what is missing, then prints how an iteration of Goofspiel-5 scales from one thread to all. Arguments go to
# `correq bench`.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/run.sh" bench "$@"
