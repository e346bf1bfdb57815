# Writes the checkout's commit into a header: cmake -DSOURCE=... -DHEADER=... -P Commit.cmake
set(commit unknown)
# Without a repository of its own, git would name that of a folder above.
if(EXISTS ${SOURCE}/.git)
  execute_process(COMMAND git -C ${SOURCE} rev-parse --short=7 HEAD
                  OUTPUT_VARIABLE head OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  execute_process(COMMAND git --no-optional-locks -C ${SOURCE} status --porcelain --untracked-files=no
                  OUTPUT_VARIABLE changes ERROR_QUIET)
  if(NOT "${head}" STREQUAL "")
    set(commit ${head})
    if(NOT "${changes}" STREQUAL "")
      string(APPEND commit -dirty)
    endif()
  endif()
endif()
# This leaves the file alone if nothing has changed.
file(CONFIGURE OUTPUT ${HEADER} CONTENT "#define CORREQ_COMMIT \"${commit}\"\n")
