correq_test(verify SOURCES verify_test.cpp USES correq_verify correq_formats)
