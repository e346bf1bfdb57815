correq_layer(polytope
  SOURCES connections.cpp decomposition.cpp incentives.cpp plain_evaluator.cpp tape.cpp triggers.cpp
  USES correq_game)
