correq_layer(config
  SOURCES config_file.cpp option_table.cpp option_text.cpp units.cpp yaml_scan.cpp yaml_tree.cpp
  USES correq_catalog correq_formats)
target_link_libraries(correq_config PRIVATE yaml-cpp)
