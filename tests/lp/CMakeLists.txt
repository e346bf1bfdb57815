correq_test(lp SOURCES lp_test.cpp region_test.cpp USES correq_program correq_catalog PkgConfig::clp)
