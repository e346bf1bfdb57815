# An EFCE of Goofspiel with 3 ranks. Add --out DIR to keep the run.
game: goofspiel(ranks=3)
concept: efce
tolerance: 1e-4
