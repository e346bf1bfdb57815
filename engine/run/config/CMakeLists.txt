correq_layer(config USES correq_catalog correq_formats correq_rules)
target_link_libraries(correq_config PRIVATE yaml-cpp::yaml-cpp)
