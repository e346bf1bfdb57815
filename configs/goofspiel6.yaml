# A long run for a server. After a stop, continue it with: correq resume runs/goofspiel6
game: goofspiel(ranks=6)
concept: efce
tolerance: 1e-4
average: no
memory_limit: 20GiB
out: ../runs/goofspiel6
checkpoint_every: 10m
