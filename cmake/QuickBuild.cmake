# With CORREQ_QUICK_BUILD, each folder is one unit, common headers are parsed once, and folders in which a solve
# spends no time are optimised less.
set(cold_folders config present store sweep queries spread)
# Since GCC 13 the level sets options of the target, which must be those of the precompiled headers.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
  set(cold_folders "")
endif()

if(CORREQ_QUICK_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
  # In large units GCC inlines so deeply that these see faults in the standard library. The preset `release` keeps them.
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    add_compile_options(-Wno-array-bounds -Wno-maybe-uninitialized -Wno-restrict -Wno-stringop-overflow
                        -Wno-stringop-overread)
  endif()
endif()

# correq_precompile(NAME HEADERS ... USES ... OPTIONS ...). Those who reuse the headers must have like options.
function(correq_precompile name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "HEADERS;USES;OPTIONS")
  if(CORREQ_QUICK_BUILD)
    set(empty ${PROJECT_BINARY_DIR}/empty.cpp)
    file(CONFIGURE OUTPUT ${empty} CONTENT "")
    add_library(${name} OBJECT ${empty})
    set_target_properties(${name} PROPERTIES UNITY_BUILD OFF)
    target_precompile_headers(${name} PRIVATE ${arg_HEADERS})
    target_link_libraries(${name} PUBLIC ${arg_USES})
    target_compile_options(${name} PRIVATE ${arg_OPTIONS})
  endif()
endfunction()

function(correq_reuse_headers target name)
  if(CORREQ_QUICK_BUILD)
    get_target_property(libraries ${name} LINK_LIBRARIES)
    target_link_libraries(${target} PRIVATE ${libraries})
    target_precompile_headers(${target} REUSE_FROM ${name})
  endif()
endfunction()

function(correq_quicken_layer name)
  correq_reuse_headers(correq_${name} correq_engine_headers)
  if(CORREQ_QUICK_BUILD AND NOT CORREQ_SANITIZE AND name IN_LIST cold_folders)
    target_compile_options(correq_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
endfunction()

correq_precompile(correq_engine_headers HEADERS ${CMAKE_CURRENT_LIST_DIR}/engine_headers.h USES fmt::fmt TBB::tbb)
