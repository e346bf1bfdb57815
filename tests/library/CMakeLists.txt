add_subdirectory(${PROJECT_SOURCE_DIR}/examples/cpp example)
# Both swerve with probability 1/2, and each drives on alone with probability 1/4.
add_test(NAME Library.SolvesTheExample COMMAND chicken)
set_tests_properties(Library.SolvesTheExample PROPERTIES PASS_REGULAR_EXPRESSION "^payoffs 5\\.25 and 5\\.25\n$")

add_test(NAME Library.ExportsThePublicInterfaceAlone
         COMMAND ${CMAKE_COMMAND} -DLIBRARY=$<TARGET_FILE:correq_library> -DNM=${CMAKE_NM}
                 -DOBJDUMP=${CMAKE_OBJDUMP} -P ${CMAKE_CURRENT_SOURCE_DIR}/check_exports.cmake)
