correq_layer(exact USES correq_lp)
