#!/bin/sh
# Prints the digests of short solves that between them use every kernel. Any processor must print the same.
# Usage: scripts/trials/digests.sh COMMAND..., where the command starts correq.
set -fu
for precision in f32 f64; do
  for problem in \
    'goofspiel(ranks=4)' \
    'goofspiel(ranks=4) --objective 1,0' \
    'sheriff(max_bribe=3,rounds=3) --concept efcce --preset cfr+' \
    'battleship(width=3,shots=2) --concept nfcce --objective welfare'; do
    # shellcheck disable=SC2086
    result=$("$@" solve $problem --precision $precision --method regret --max-iterations 12 --threads 2 --json -q)
    echo "$(echo "$result" | grep -o '"digest":"[0-9a-f]*"') of $problem in $precision"
  done
done
