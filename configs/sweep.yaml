# Twelve runs: two games under each concept, favouring both players or only the first.
tolerance: 1e-4
out: ../runs/sweep
sweep:
  game:
    - sheriff(items=3,max_bribe=2,rounds=2)
    - {name: battleship, width: 3, height: 1}
  concept: [efce, efcce, nfcce]
  objective: [welfare, [1, 0]]
