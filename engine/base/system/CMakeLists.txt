correq_layer(system USES correq_base TBB::tbb ${CMAKE_DL_LIBS})
