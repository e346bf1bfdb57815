correq_layer(queries USES correq_run)
