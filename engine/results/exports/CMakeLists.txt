correq_layer(exports USES correq_teams correq_verify)
