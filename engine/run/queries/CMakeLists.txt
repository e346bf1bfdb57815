correq_layer(queries USES correq_explain correq_sweep)
