correq_test(device SOURCES device_test.cpp text_test.cpp USES correq_device correq_solver correq_formats)
