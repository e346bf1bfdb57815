correq_test(lp SOURCES lp_test.cpp region_test.cpp USES correq_program correq_catalog correq_formats PkgConfig::clp)
