correq_layer(verify
  SOURCES mixture_reader.cpp mixture_writer.cpp
  USES correq_polytope)
target_link_libraries(correq_verify PRIVATE nlohmann_json::nlohmann_json)
