# An EFCE of Goofspiel with 4 ranks. Add --out DIR to keep the run.
game: goofspiel(ranks=4)
concept: efce
tolerance: 1e-4
