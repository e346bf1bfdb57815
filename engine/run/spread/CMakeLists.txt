correq_layer(spread USES correq_problem)
# Only correq-mpi, the tests and the benchmarks need it.
set_target_properties(correq_spread PROPERTIES EXCLUDE_FROM_ALL ON)
