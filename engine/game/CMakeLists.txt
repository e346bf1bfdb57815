correq_layer(game
  SOURCES expand.cpp labels.cpp sequence_form.cpp size_estimate.cpp
  USES correq_base TBB::tbb)
