correq_layer(tape USES correq_game)
