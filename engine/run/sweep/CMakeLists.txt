correq_layer(sweep USES correq_run)
