# All but main(), for correq-mpi too.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(correq_commands OBJECT ${sources})
target_link_libraries(correq_commands PUBLIC correq_queries correq_sweep CLI11::CLI11 spdlog::spdlog)
# Nothing here is on a hot path, and CLI11 is slow to optimise.
target_compile_options(correq_commands PRIVATE -O1)

add_executable(correq_cli main.cpp)
set_target_properties(correq_cli PROPERTIES OUTPUT_NAME correq RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(correq_cli PRIVATE correq_commands)
correq_use_jemalloc(correq_cli)
