add_executable(correq_mpi main.cpp mpi_network.cpp)
set_target_properties(correq_mpi PROPERTIES OUTPUT_NAME correq-mpi RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                      INSTALL_RPATH_USE_LINK_PATH ON)
target_link_libraries(correq_mpi PRIVATE correq_commands correq_spread MPI::MPI_CXX)
target_compile_options(correq_mpi PRIVATE -O1)
correq_use_jemalloc(correq_mpi)
