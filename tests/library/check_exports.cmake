# Fails if LIBRARY lacks a public symbol, exports another, or brings its own allocator.
execute_process(COMMAND ${NM} --dynamic --defined-only --demangle ${LIBRARY}
                OUTPUT_VARIABLE symbols COMMAND_ERROR_IS_FATAL ANY)
# Without addresses and kinds, which nm leaves out only since binutils 2.37.
string(REGEX REPLACE "(^|\n)[0-9a-f]+ [A-Za-z] " "\\1" symbols "${symbols}")
foreach(symbol "correq::solve\\(correq::Options" "correq::solve\\(correq::Game" "correq::resume\\("
               "correq::info\\(" "correq::by_leaf" "typeinfo for correq::InputError" "typeinfo for correq::LimitError")
  if(NOT symbols MATCHES "${symbol}")
    message(SEND_ERROR "Not exported: ${symbol}")
  endif()
endforeach()

set(public "([a-z ]+ for )?correq::((solve|resume|info)\\(|by_leaf|(InputError|LimitError|Cursor|Game)(::|$))")
string(REGEX MATCHALL "[^\n]+" symbols "${symbols}")
list(FILTER symbols EXCLUDE REGEX "^${public}")
if(symbols)
  message(SEND_ERROR "Exported, but not public: ${symbols}")
endif()

execute_process(COMMAND ${OBJDUMP} --private-headers ${LIBRARY} OUTPUT_VARIABLE headers COMMAND_ERROR_IS_FATAL ANY)
if(headers MATCHES "NEEDED +libjemalloc")
  message(SEND_ERROR "The library links jemalloc")
endif()
