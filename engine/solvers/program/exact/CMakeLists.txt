correq_layer(exact USES correq_program)
