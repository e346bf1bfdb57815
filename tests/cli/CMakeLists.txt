# It is preloaded, and runs before a sanitizer has started.
add_library(correq_faults MODULE faults.cpp)
target_link_libraries(correq_faults PRIVATE ${CMAKE_DL_LIBS})
target_compile_options(correq_faults PRIVATE -fno-sanitize=all)
target_link_options(correq_faults PRIVATE -fno-sanitize=all)

correq_test(cli SOURCES bench_test.cpp cli_test.cpp limits_test.cpp network_files_test.cpp players_test.cpp
                        shared_machine_test.cpp status_test.cpp sweep_test.cpp
            USES correq_system nlohmann_json::nlohmann_json)
target_compile_definitions(cli_test PRIVATE CORREQ_PROGRAM="$<TARGET_FILE:correq_cli>"
                                            CORREQ_FAULTS="$<TARGET_FILE:correq_faults>")
add_dependencies(cli_test correq_cli correq_faults)

# A program of its own, since the guard replaces the allocator.
correq_test(allocation_guard SOURCES allocation_guard_test.cpp
                                     ${PROJECT_SOURCE_DIR}/engine/front/cli/allocation_guard.cpp
            USES correq_system)
