correq_layer(program USES correq_shards)
target_link_libraries(correq_program PRIVATE PkgConfig::clp fmt::fmt)
