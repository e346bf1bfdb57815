correq_layer(solver
  SOURCES objective.cpp progress_watch.cpp regret_solver.cpp rules.cpp
  USES correq_sweep)
