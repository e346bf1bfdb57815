correq_test(tables SOURCES algebra_test.cpp table_test.cpp USES correq_tables correq_lottery correq_profile_program)
