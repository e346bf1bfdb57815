correq_test(cli SOURCES cli_test.cpp USES correq_system nlohmann_json::nlohmann_json)
target_compile_definitions(cli_test PRIVATE CORREQ_PROGRAM="$<TARGET_FILE:correq_cli>")
add_dependencies(cli_test correq_cli)
