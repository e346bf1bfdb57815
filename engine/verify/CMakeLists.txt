correq_layer(verify
  SOURCES csv_reader.cpp deviations.cpp mixture_proposal.cpp mixture_reader.cpp mixture_writer.cpp
          numbered_game.cpp plan_proposal.cpp verify.cpp
  USES correq_polytope)
target_link_libraries(correq_verify PRIVATE nlohmann_json::nlohmann_json)
