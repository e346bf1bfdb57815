correq_layer(run
  SOURCES batch.cpp game_files.cpp info.cpp json.cpp lp_method.cpp memory_budget.cpp metrics_file.cpp
          output_stream.cpp payoff_region.cpp problem.cpp progress_table.cpp regret_method.cpp run.cpp
          run_folder.cpp summary.cpp supervisor.cpp
  USES correq_checkpoint correq_config correq_device correq_lp correq_verify)
target_link_libraries(correq_run PRIVATE nlohmann_json::nlohmann_json)
target_compile_definitions(correq_run PRIVATE CORREQ_VERSION="${PROJECT_VERSION}")
