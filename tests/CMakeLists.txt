correq_require(GTest "libgtest-dev libgmock-dev")
include(GoogleTest)

# correq_test(NAME SOURCES ... USES ...) makes the test program of one folder of engine/.
# Tests with "Slow" in their name are left out under the sanitizers.
function(correq_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES")
  add_executable(${name}_test ${arg_SOURCES})
  target_link_libraries(${name}_test PRIVATE correq_test_support ${arg_USES} GTest::gmock_main)
  target_compile_definitions(${name}_test PRIVATE CORREQ_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  # Tests spend their time in the engine; their own code only needs to compile quickly.
  target_compile_options(${name}_test PRIVATE -O0)
  gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES)
endfunction()

add_subdirectory(support)
add_subdirectory(base)
add_subdirectory(system)
add_subdirectory(game)
add_subdirectory(catalog)
add_subdirectory(formats)
add_subdirectory(polytope)
add_subdirectory(lp)
add_subdirectory(verify)
add_subdirectory(config)
add_subdirectory(sweep)
add_subdirectory(device)
add_subdirectory(run)
add_subdirectory(cli)
