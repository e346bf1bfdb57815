correq_layer(base USES fmt::fmt PkgConfig::gmpxx PkgConfig::xxhash TBB::tbb)
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS CORREQ_VERSION="${PROJECT_VERSION}")
