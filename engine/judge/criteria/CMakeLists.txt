correq_layer(criteria USES correq_game)
