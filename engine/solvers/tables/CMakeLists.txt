correq_layer(tables USES correq_bracket PkgConfig::hwy)
target_link_libraries(correq_tables PRIVATE PkgConfig::clp)
# Highway includes this file once for each SIMD target.
set_source_files_properties(weighted_lines.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
