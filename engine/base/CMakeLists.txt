correq_layer(base USES fmt::fmt PkgConfig::gmpxx PkgConfig::utf8proc PkgConfig::xxhash TBB::tbb)
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS CORREQ_VERSION="${PROJECT_VERSION}"
                            INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR})

set(commit_header ${CMAKE_CURRENT_BINARY_DIR}/commit.h)
set(note_commit ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DHEADER=${commit_header}
                -P ${PROJECT_SOURCE_DIR}/cmake/Commit.cmake)
execute_process(COMMAND ${note_commit})
add_custom_target(correq_commit COMMAND ${note_commit} BYPRODUCTS ${commit_header} COMMENT "Noting the commit" VERBATIM)
add_dependencies(correq_base correq_commit)
