correq_test(present SOURCES outlook_test.cpp present_test.cpp USES correq_present)
