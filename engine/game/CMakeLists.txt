correq_layer(game
  SOURCES expand.cpp form_builder.cpp labels.cpp merge.cpp sequence_form.cpp size_estimate.cpp
  USES correq_base TBB::tbb)
