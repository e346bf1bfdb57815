correq_layer(exports USES correq_shards correq_verify)
