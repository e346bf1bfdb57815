correq_layer(teams USES correq_lottery correq_tuples)
