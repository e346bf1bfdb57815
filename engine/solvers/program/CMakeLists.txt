correq_layer(lp USES correq_shards)
target_link_libraries(correq_lp PRIVATE PkgConfig::clp fmt::fmt)
