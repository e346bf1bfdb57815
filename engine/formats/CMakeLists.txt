correq_layer(formats
  SOURCES efg_reader.cpp efg_writer.cpp load_game.cpp nfg_reader.cpp probabilities.cpp scanner.cpp
          tree_builder.cpp tree_game.cpp
  USES correq_catalog correq_game)
