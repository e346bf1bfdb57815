correq_layer(sweep
  SOURCES exact.cpp kernels.cpp sweeper.cpp schedule.cpp state.cpp task_graph.cpp
  USES correq_tape correq_system PkgConfig::hwy)
# Highway includes this file once for each SIMD target.
set_source_files_properties(kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
