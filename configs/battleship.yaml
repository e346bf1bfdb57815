# How much damage a mediator can spare two players of Battleship, with one ship and two shots each.
game:
  name: battleship
  width: 3
  height: 1
  shots: 2
  ship_sizes: [1]
  ship_values: [1]
concept: efce
objective: welfare
tolerance: 1e-4
