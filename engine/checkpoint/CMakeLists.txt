correq_layer(checkpoint
  SOURCES block_file.cpp checkpoint.cpp checkpoint_header.cpp state_layout.cpp
  USES correq_solver)
