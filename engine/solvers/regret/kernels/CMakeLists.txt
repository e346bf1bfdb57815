correq_layer(kernels USES correq_rules correq_shards correq_system PkgConfig::hwy)
# Highway includes these files once for each SIMD target.
set_source_files_properties(kernels.cpp anchored_kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
if(CORREQ_SANITIZE)
  # oneTBB's flow graph casts a node that is still under construction.
  target_compile_options(correq_kernels PRIVATE -fno-sanitize=vptr)
  # Checking every pointer in the inlined vector code would take minutes to compile.
  set_source_files_properties(kernels.cpp anchored_kernels.cpp PROPERTIES COMPILE_OPTIONS
    "-fno-sanitize=null,alignment,pointer-overflow,object-size;-fno-sanitize-address-use-after-scope")
endif()
