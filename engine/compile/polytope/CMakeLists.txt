correq_layer(polytope USES correq_criteria correq_tape)
