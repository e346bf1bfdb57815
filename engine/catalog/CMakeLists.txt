correq_layer(catalog
  SOURCES battleship.cpp goofspiel.cpp kuhn_poker.cpp parameters.cpp registry.cpp sheriff.cpp signaling.cpp
  USES correq_base)
