correq_layer(program USES correq_shards)
target_link_libraries(correq_program PRIVATE PkgConfig::cbc PkgConfig::clp fmt::fmt)
