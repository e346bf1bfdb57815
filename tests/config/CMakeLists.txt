correq_test(config SOURCES config_test.cpp USES correq_config)
