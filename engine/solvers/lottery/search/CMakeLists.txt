correq_layer(search USES correq_lottery correq_program PkgConfig::hwy)
# Highway includes this file once for each SIMD target.
set_source_files_properties(blend_kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
