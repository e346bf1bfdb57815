correq_test(run SOURCES checkpoint_test.cpp public_states_test.cpp run_test.cpp start_test.cpp
            USES correq_queries correq_sweep correq_failing_file_system correq_test_corpus)
