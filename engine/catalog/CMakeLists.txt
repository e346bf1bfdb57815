correq_layer(catalog
  SOURCES battleship.cpp goofspiel.cpp parameters.cpp registry.cpp sheriff.cpp
  USES correq_base)
