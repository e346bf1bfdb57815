correq_layer(shards USES correq_polytope)
