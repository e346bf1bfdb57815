correq_test(mpi SOURCES mpi_test.cpp USES correq_system nlohmann_json::nlohmann_json)
target_compile_definitions(mpi_test PRIVATE CORREQ_PROGRAM="$<TARGET_FILE:correq_cli>"
                                            CORREQ_MPI_PROGRAM="$<TARGET_FILE:correq_mpi>"
                                            CORREQ_MPIEXEC="${MPIEXEC_EXECUTABLE}"
                                            CORREQ_FAULTS="$<TARGET_FILE:correq_faults>")
add_dependencies(mpi_test correq_cli correq_mpi correq_faults)
