correq_layer(game USES correq_base TBB::tbb)
