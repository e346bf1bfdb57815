correq_test(polytope SOURCES polytope_test.cpp USES correq_polytope correq_catalog)
