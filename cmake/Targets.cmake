# Without fused multiply-adds, every processor rounds alike and returns the same plan.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -ffp-contract=off)
# On ARM64, GCC 12 wrongly sees overlapping copies in `"text" + std::string()`.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
  add_compile_options(-Wno-restrict)
endif()
# A parent project without a build type still gets a fast solver.
if(NOT PROJECT_IS_TOP_LEVEL)
  add_compile_options($<$<CONFIG:>:-O2> $<$<CONFIG:>:-DNDEBUG>)
endif()
if(CORREQ_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()
if(CORREQ_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

include(${CMAKE_CURRENT_LIST_DIR}/QuickBuild.cmake)

# correq_layer(NAME USES ...) makes the library correq_NAME from every source in one folder of engine/.
function(correq_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES")
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_library(correq_${name} STATIC ${sources})
  target_include_directories(correq_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/engine>)
  target_link_libraries(correq_${name} PUBLIC ${arg_USES})
  correq_quicken_layer(${name})
endfunction()

# For executables only: a library that brings its own allocator breaks the program that loads it.
function(correq_use_jemalloc target)
  if(NOT CORREQ_SANITIZE)
    target_link_libraries(${target} PRIVATE -Wl,--push-state,--no-as-needed PkgConfig::jemalloc -Wl,--pop-state)
  endif()
endfunction()
