correq_layer(polytope
  SOURCES branching.cpp branching_bundles.cpp branching_graph.cpp branching_meter.cpp
          connections.cpp decomposition.cpp incentives.cpp plain_evaluator.cpp tape.cpp triggers.cpp
  USES correq_game)
