correq_layer(teams USES correq_exact correq_lottery correq_tuples)
