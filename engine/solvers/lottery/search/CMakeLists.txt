correq_layer(bracket USES correq_lottery correq_tuples PkgConfig::hwy)
target_link_libraries(correq_bracket PRIVATE PkgConfig::clp)
# Highway includes this file once for each SIMD target.
set_source_files_properties(blend_kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
