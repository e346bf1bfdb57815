# The EFCE of Sheriff that is best for both players together.
game:
  name: sheriff
  items: 10
  max_bribe: 2
  rounds: 2
concept: efce
objective: welfare
tolerance: 1e-4
