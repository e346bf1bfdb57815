correq_layer(catalog USES correq_game)
