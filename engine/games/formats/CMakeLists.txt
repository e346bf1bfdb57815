correq_layer(formats USES correq_catalog correq_game)
