# What `cmake --install` and the Debian package hold; see docs/guide/installing.md.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/correq)
install(TARGETS correq_library EXPORT correq
        LIBRARY COMPONENT runtime NAMELINK_COMPONENT development
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY engine/correq TYPE INCLUDE COMPONENT development)
# The library has no public dependency, so its exported target is the whole package file.
install(EXPORT correq NAMESPACE correq:: FILE correqConfig.cmake DESTINATION ${package_folder}
        COMPONENT development)
write_basic_package_version_file(correqConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/correqConfigVersion.cmake DESTINATION ${package_folder}
        COMPONENT development)

if(CORREQ_BUILD_COMMAND)
  set(data_folder ${CMAKE_INSTALL_DATADIR}/correq)
  install(TARGETS correq_cli RUNTIME COMPONENT runtime)
  install(DIRECTORY configs DESTINATION ${data_folder} COMPONENT runtime FILES_MATCHING PATTERN *.yaml)
  install(PROGRAMS scripts/slurm/sweep.sh DESTINATION ${data_folder}/slurm COMPONENT runtime)
endif()
# scripts/package.sh writes it.
install(FILES ${PROJECT_BINARY_DIR}/THIRD_PARTY_NOTICES.txt TYPE DOC COMPONENT runtime OPTIONAL)
# Only on request, so that no package comes to depend on MPI.
if(CORREQ_BUILD_MPI)
  install(TARGETS correq_mpi RUNTIME COMPONENT mpi EXCLUDE_FROM_ALL)
  install(PROGRAMS scripts/slurm/nodes.sh DESTINATION ${data_folder}/slurm COMPONENT mpi EXCLUDE_FROM_ALL)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_VERBATIM_VARIABLES ON)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The correq project")
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "The correq command, the C++ library and its headers, example configs,\nand a job script for Slurm.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  # oneTBB finds the NUMA nodes through a library that it loads at run time, unseen by dpkg-shlibdeps.
  find_library(CORREQ_TBBBIND tbbbind_2_5)
  if(CORREQ_TBBBIND)
    set(CPACK_DEBIAN_PACKAGE_DEPENDS libtbbbind-2-5)
  endif()
  include(CPack)
endif()
