correq_test(methods SOURCES any_game_test.cpp best_test.cpp exact_test.cpp explain_test.cpp goal_test.cpp hand_over_test.cpp
            hard_games_test.cpp pieces_test.cpp random_goal_test.cpp
            router_test.cpp search_method_test.cpp selection_test.cpp table_method_test.cpp tuple_program_test.cpp
            team_test.cpp tuple_regret_test.cpp whole_gain_test.cpp USES correq_profile_program correq_queries correq_test_corpus)
# These tests name only the options that matter to them.
target_compile_options(methods_test PRIVATE -Wno-missing-field-initializers)
