correq_layer(run USES correq_exports correq_methods correq_store)
