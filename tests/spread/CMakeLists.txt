correq_test(spread SOURCES checkpoints_test.cpp spread_test.cpp USES correq_queries correq_spread correq_sweep)
