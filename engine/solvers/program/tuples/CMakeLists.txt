correq_layer(tuples USES correq_program)
