correq_layer(system
  SOURCES page_buffer.cpp resources.cpp workers.cpp
  USES correq_base TBB::tbb)
