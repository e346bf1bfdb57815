correq_test(search SOURCES blend_test.cpp twins_test.cpp USES correq_search correq_catalog correq_profile_program)
