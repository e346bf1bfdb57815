correq_test(sweep SOURCES sweep_test.cpp USES correq_sweep correq_formats)
