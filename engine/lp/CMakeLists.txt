correq_layer(lp
  SOURCES lp_solver.cpp mps.cpp program.cpp region.cpp simplex.cpp
  USES correq_solver)
target_link_libraries(correq_lp PRIVATE PkgConfig::clp fmt::fmt)
