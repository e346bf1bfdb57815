# correq_bench(NAME USES ...) makes the executable NAME_bench from NAME_bench.cpp.
function(correq_bench name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES")
  add_executable(${name}_bench ${name}_bench.cpp)
  target_link_libraries(${name}_bench PRIVATE ${arg_USES} benchmark::benchmark)
  correq_use_jemalloc(${name}_bench)
endfunction()

correq_bench(formats USES correq_formats)
correq_bench(checkpoint USES correq_run)
correq_bench(spread USES correq_spread)
correq_bench(engine USES correq_catalog correq_regret)
target_sources(engine_bench PRIVATE repeated_types.cpp)
