correq_layer(tape
  SOURCES classification.cpp compiled_game.cpp flat_game.cpp program_builder.cpp shard.cpp shard_tree.cpp
  USES correq_polytope)
