correq_test(catalog SOURCES catalog_test.cpp USES correq_catalog)
