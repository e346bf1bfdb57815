correq_test(regret SOURCES anchored_test.cpp divided_shard_test.cpp iteration_test.cpp regret_test.cpp USES correq_regret correq_catalog correq_program)
