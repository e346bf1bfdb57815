correq_test(shards SOURCES class_branching_test.cpp invariants_test.cpp limits_test.cpp subgames_test.cpp
  USES correq_shards correq_catalog correq_program correq_profile_program correq_system)
