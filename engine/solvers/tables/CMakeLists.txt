correq_layer(tables USES correq_program correq_exact PkgConfig::hwy)
# Highway includes this file once for each SIMD target.
set_source_files_properties(dense_kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
