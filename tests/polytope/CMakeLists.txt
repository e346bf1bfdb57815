correq_test(polytope SOURCES branching_test.cpp polytope_test.cpp
  USES correq_polytope correq_formats correq_test_corpus)
