# Finds a library that is loaded only when it is needed, unless the option POPCHECK_<key> is off.
# Sets `result` to the name that linking would have recorded, or else to nothing. WITHOUT says what
# a build then does; the other arguments are those of popcheck_find_library.
function(popcheck_find_on_demand key result)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "TITLE;PACKAGE;WITHOUT" "NAMES;HEADER")
  set(${result} "" PARENT_SCOPE)
  if(NOT POPCHECK_${key})
    return()
  endif()

  popcheck_find_library(${key} TITLE ${arg_TITLE} PACKAGE ${arg_PACKAGE} NAMES ${arg_NAMES}
                        HEADER ${arg_HEADER} OPTIONAL)
  if(NOT TARGET popcheck_needs::${key})
    message(WARNING "${arg_TITLE} is not found, so this build will ${arg_WITHOUT}. Install it "
                    "(Debian's ${arg_PACKAGE}), or silence this with -DPOPCHECK_${key}=OFF.")
    return()
  endif()

  set(library "${${key}_LIBRARY}")
  execute_process(COMMAND "${CMAKE_OBJDUMP}" -p "${library}" OUTPUT_VARIABLE headers ERROR_QUIET)
  get_filename_component(folder "${library}" DIRECTORY)
  if(NOT headers MATCHES "SONAME +([^\n ]+)")
    set(${result} "${library}" PARENT_SCOPE)
  elseif(folder IN_LIST CMAKE_C_IMPLICIT_LINK_DIRECTORIES)
    set(${result} "${CMAKE_MATCH_1}" PARENT_SCOPE)
  else()
    set(${result} "${folder}/${CMAKE_MATCH_1}" PARENT_SCOPE)
  endif()
endfunction()
