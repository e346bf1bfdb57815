correq_test(solver SOURCES solver_test.cpp USES correq_solver correq_catalog correq_lp)
