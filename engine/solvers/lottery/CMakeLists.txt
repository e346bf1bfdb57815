correq_layer(lottery USES correq_regret PkgConfig::hwy)
# Highway includes this file once for each SIMD target.
set_source_files_properties(lane_kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
if(CORREQ_SANITIZE)
  # oneTBB's flow graph casts a node that is still under construction.
  target_compile_options(correq_lottery PRIVATE -fno-sanitize=vptr)
endif()
