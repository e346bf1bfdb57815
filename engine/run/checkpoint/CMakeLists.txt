correq_layer(checkpoint USES correq_regret)
