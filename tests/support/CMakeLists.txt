add_library(correq_test_support STATIC brute_force.cpp example_games.cpp public_game.cpp random_game.cpp staged_game.cpp)
target_include_directories(correq_test_support PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(correq_test_support PUBLIC correq_game)

add_library(correq_profile_program STATIC profile_program.cpp)
target_link_libraries(correq_profile_program PUBLIC correq_test_support PRIVATE PkgConfig::clp)

add_library(correq_test_corpus STATIC corpus.cpp)
target_include_directories(correq_test_corpus PUBLIC ${PROJECT_SOURCE_DIR}/tests ${PROJECT_SOURCE_DIR}/engine)
target_link_libraries(correq_test_corpus PRIVATE nlohmann_json::nlohmann_json)
target_compile_definitions(correq_test_corpus PRIVATE CORREQ_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(correq_test_corpus PRIVATE -O0)

add_library(correq_failing_file_system STATIC failing_file_system.cpp)
target_include_directories(correq_failing_file_system PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(correq_failing_file_system PUBLIC correq_system)
