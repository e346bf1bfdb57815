correq_layer(regret USES correq_kernels)
