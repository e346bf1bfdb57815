cmake_minimum_required(VERSION 3.25)
project(correq VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Correlated equilibria of two-player extensive-form games")

option(CORREQ_BUILD_TESTS "Build the tests" OFF)
option(CORREQ_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(CORREQ_WARNINGS_AS_ERRORS "Fail on any compiler warning" OFF)
option(CORREQ_SANITIZE "Build with AddressSanitizer and UBSan, without jemalloc" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

include(cmake/Dependencies.cmake)
include(cmake/Targets.cmake)

add_subdirectory(engine)
if(CORREQ_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
