correq_layer(verify USES correq_game)
target_link_libraries(correq_verify PRIVATE nlohmann_json::nlohmann_json)

# To catch the solver's mistakes, verify shares none of its code. The linker would not notice a header.
file(GLOB verify_files CONFIGURE_DEPENDS *.cpp *.h)
foreach(path IN LISTS verify_files)
  file(STRINGS ${path} foreign REGEX "^#include \"")
  list(FILTER foreign EXCLUDE REGEX "\"(base|correq|games/forms|judge/verify)/")
  if(foreign)
    message(FATAL_ERROR "${path} may use only base and games/forms, but has: ${foreign}")
  endif()
endforeach()
