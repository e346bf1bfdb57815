# An EFCE of Goofspiel with 5 ranks. Add --out DIR to keep the run.
game: goofspiel(ranks=5)
concept: efce
tolerance: 1e-4
