# Libraries from modules, Spack or conda lie where the loader does not look. Their folders are written into all that
# is linked here, so that it runs with nothing loaded or activated. CMake would leave out those that the compiler
# searches by itself, and all of them on installation.

execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libstdc++.so OUTPUT_VARIABLE standard_library
                OUTPUT_STRIP_TRAILING_WHITESPACE)
file(REAL_PATH "${standard_library}" standard_library)
set(libraries ${standard_library} ${hwy_LINK_LIBRARIES} ${xxhash_LINK_LIBRARIES} ${gmpxx_LINK_LIBRARIES}
              ${utf8proc_LINK_LIBRARIES}
              ${clp_LINK_LIBRARIES} ${cbc_LINK_LIBRARIES} ${jemalloc_LINK_LIBRARIES})
set(used PkgConfig::hwy PkgConfig::utf8proc PkgConfig::xxhash PkgConfig::gmpxx PkgConfig::clp PkgConfig::cbc)
foreach(target TBB::tbb fmt::fmt ${yaml_target} spdlog::spdlog GTest::gtest benchmark::benchmark)
  if(TARGET ${target})
    get_target_property(library ${target} LOCATION)
    list(APPEND libraries ${library})
    list(APPEND used ${target})
  endif()
endforeach()

set(system_folder "^(/usr)?/lib(64)?(/[^/]+-linux-gnu|/gcc/.*)?/?$")
cmake_path(GET standard_library PARENT_PATH folder)
if(EXISTS "${standard_library}" AND NOT folder MATCHES "${system_folder}")
  set(CORREQ_OWN_STANDARD_LIBRARY ON CACHE INTERNAL "Read by scripts/wheel.sh")
endif()

set(run_path "")
foreach(library IN LISTS libraries)
  if(library MATCHES "\\.so[.0-9]*$" AND EXISTS "${library}")
    cmake_path(GET library PARENT_PATH folder)
    cmake_path(NORMAL_PATH folder)
    if(NOT folder MATCHES "${system_folder}")
      list(APPEND run_path ${folder})
    endif()
  endif()
endforeach()
if(NOT run_path)
  return()
endif()
list(REMOVE_DUPLICATES run_path)
list(JOIN run_path ":" joined)
# Unlike the newer RUNPATH, an RPATH also serves the libraries' own needs, and LD_LIBRARY_PATH cannot override it.
set(run_path_options "-Wl,--disable-new-dtags,-rpath,${joined}")
add_link_options("${run_path_options}")

# Libraries from several sources, such as the system and conda's base environment, may not fit together.
find_file(loaded_library libstdc++.so.6 PATHS ${run_path} NO_DEFAULT_PATH NO_CACHE)
if(loaded_library AND standard_library MATCHES "\\.so\\.6\\.0\\.([0-9]+)$")
  set(needed ${CMAKE_MATCH_1})
  file(REAL_PATH ${loaded_library} loaded_library)
  if(loaded_library MATCHES "\\.so\\.6\\.0\\.([0-9]+)$" AND CMAKE_MATCH_1 LESS needed)
    message(FATAL_ERROR "correq needs libraries that suit its compiler, but ${loaded_library} lies beside those that "
                        "CMake found, and is older than the compiler's ${standard_library}.")
  endif()
endif()
if(NOT CORREQ_LIBRARIES_FIT STREQUAL "${libraries}")
  try_compile(fit ${PROJECT_BINARY_DIR}/CMakeFiles/fit ${CMAKE_CURRENT_LIST_DIR}/libraries_fit.cpp
              LINK_OPTIONS "${run_path_options}" -Wl,--no-as-needed LINK_LIBRARIES ${used} OUTPUT_VARIABLE output)
  if(NOT fit)
    string(REGEX MATCH "[^\n]*(error|undefined)[^\n]*" cause "${output}")
    message(FATAL_ERROR "correq needs libraries that suit each other and its compiler, but those from ${joined} "
                        "do not:\n  ${cause}")
  endif()
  set(CORREQ_LIBRARIES_FIT "${libraries}" CACHE INTERNAL "The libraries that were last seen to link together")
endif()
