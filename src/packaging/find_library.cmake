# Finds a library together with its own headers. Looked for one by one, a conda or Spack prefix's
# library would be compiled against the system's headers, or the other way round.

# The folder of HEADER in the prefix that holds LIBRARY, or nothing.
function(popcheck_headers_beside library header result)
  cmake_path(GET library PARENT_PATH folder)
  file(REAL_PATH "${folder}" real_folder)
  foreach(candidate IN ITEMS "${folder}" "${real_folder}")
    string(REGEX REPLACE "/lib(32|64)?(/${CMAKE_LIBRARY_ARCHITECTURE})?/?$" "" prefix "${candidate}")
    foreach(include IN ITEMS "${prefix}/include" "${prefix}/include/${CMAKE_LIBRARY_ARCHITECTURE}")
      if(EXISTS "${include}/${header}")
        set(${result} "${include}" PARENT_SCOPE)
        return()
      endif()
    endforeach()
  endforeach()
  set(${result} "" PARENT_SCOPE)
endfunction()

# The values of some macros of a header, joined by dots.
function(popcheck_read_macros header result)
  set(values "")
  foreach(macro IN LISTS ARGN)
    if(EXISTS "${header}")
      set(pattern "^#[ \t]*define[ \t]+${macro}[ \t]+\"?([^\" \t]+).*")
      file(STRINGS "${header}" line REGEX "${pattern}" LIMIT_COUNT 1)
      string(REGEX REPLACE "${pattern}" "\\1" value "${line}")
      list(APPEND values ${value})
    endif()
  endforeach()
  list(JOIN values "." values)
  set(${result} "${values}" PARENT_SCOPE)
endfunction()

# Sets `library` and `include` to the first pair in CMake's order of search, and `bare` to the
# libraries that were passed over for want of headers.
macro(popcheck_search_pair)
  set(hints ${need_HINTS})
  if(need_MODULE AND PKG_CONFIG_FOUND AND DEFINED ENV{PKG_CONFIG_PATH})
    pkg_get_variable(module_folder ${need_MODULE} libdir)
    list(APPEND hints ${module_folder})
  endif()
  # Environment modules tell the compiler of a prefix, by LIBRARY_PATH.
  file(TO_CMAKE_PATH "$ENV{LIBRARY_PATH}" compiler_folders)
  while(NOT include)
    set(library library-NOTFOUND)
    find_library(library NAMES ${need_NAMES} NAMES_PER_DIR HINTS ${hints} ${compiler_folders}
                 PATHS ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES} NO_CACHE)
    if(NOT library OR library IN_LIST bare)
      break()
    endif()
    popcheck_headers_beside("${library}" ${need_HEADER} include)
    if(NOT include)
      list(APPEND bare "${library}")
      cmake_path(GET library PARENT_PATH folder)
      list(APPEND CMAKE_IGNORE_PATH "${folder}")
    endif()
  endwhile()
endmacro()

# popcheck_find_library(KEY TITLE name PACKAGE debian-name NAMES library... HEADER file
#                       [LEAST version VERSION_IN file MACROS macro...]
#                       [MODULE pkg-config-name] [HINTS folder...] [OPTIONAL])
# Makes the target popcheck_needs::KEY, and sets KEY_LIBRARY, KEY_INCLUDE_DIR and KEY_VERSION. A user
# may give the first, or the first two. Nothing is cached until it has passed every check.
function(popcheck_find_library key)
  cmake_parse_arguments(PARSE_ARGV 1 need OPTIONAL "TITLE;PACKAGE;HEADER;LEAST;VERSION_IN;MODULE"
                        "NAMES;MACROS;HINTS")
  set(library "")
  set(include "")
  set(bare "")
  if(NOT EXISTS "${${key}_LIBRARY}")
    popcheck_search_pair()
  else()
    set(library "${${key}_LIBRARY}")
    popcheck_headers_beside("${library}" ${need_HEADER} include)
    if(NOT include AND EXISTS "${${key}_INCLUDE_DIR}/${need_HEADER}")
      set(include "${${key}_INCLUDE_DIR}")
    endif()
    set(bare "${library}")
  endif()

  string(CONCAT advice "Install it (Debian's ${need_PACKAGE}), name its prefix in "
         "CMAKE_PREFIX_PATH, or give both ${key}_LIBRARY and ${key}_INCLUDE_DIR.")
  if(NOT include AND need_OPTIONAL)
    return()
  elseif(NOT include AND bare)
    list(GET bare 0 bare)
    message(FATAL_ERROR "${need_TITLE} is at ${bare}, but its header ${need_HEADER} is not in that "
                        "prefix. ${advice}")
  elseif(NOT include)
    message(FATAL_ERROR "${need_TITLE} is not found. ${advice}")
  endif()

  set(version "")
  if(need_LEAST)
    popcheck_read_macros("${include}/${need_VERSION_IN}" version ${need_MACROS})
    if(version STREQUAL "")
      message(FATAL_ERROR "popcheck needs ${need_TITLE} ${need_LEAST} or later, but "
                          "${include}/${need_VERSION_IN} gives no version. ${advice}")
    elseif(version VERSION_LESS need_LEAST)
      message(FATAL_ERROR "popcheck needs ${need_TITLE} ${need_LEAST} or later, but ${include} has "
                          "${version}. Name the prefix of a later one first in CMAKE_PREFIX_PATH.")
    endif()
  endif()

  string(STRIP "${need_TITLE} ${version}" found)
  message(STATUS "Found ${found}: ${library}, with headers in ${include}")
  set(${key}_LIBRARY "${library}" CACHE FILEPATH "The library of ${need_TITLE}" FORCE)
  set(${key}_INCLUDE_DIR "${include}" CACHE PATH "The folder of ${need_HEADER}" FORCE)
  set(${key}_VERSION "${version}" PARENT_SCOPE)
  add_library(popcheck_needs::${key} INTERFACE IMPORTED GLOBAL)
  set_target_properties(popcheck_needs::${key} PROPERTIES INTERFACE_LINK_LIBRARIES "${library}"
                        INTERFACE_INCLUDE_DIRECTORIES "${include}" POPCHECK_HEADER ${need_HEADER})
endfunction()

# Adds to KEY a library of the same package, which lies in the same folder.
function(popcheck_find_companion key name)
  cmake_path(GET ${key}_LIBRARY PARENT_PATH folder)
  find_library(popcheck_companion ${name} PATHS "${folder}" NO_DEFAULT_PATH NO_CACHE)
  if(NOT popcheck_companion)
    message(FATAL_ERROR "${${key}_LIBRARY} needs the library ${name}, which is not beside it.")
  endif()
  target_link_libraries(popcheck_needs::${key} INTERFACE "${popcheck_companion}")
endfunction()

# The compiler has one list of folders for all headers, with its own last. So a prefix that serves
# one library can hide the headers of another that comes from elsewhere.
function(popcheck_refuse_hidden_headers)
  set(folders "")
  foreach(key IN LISTS ARGN)
    if(NOT "${${key}_INCLUDE_DIR}" IN_LIST CMAKE_C_IMPLICIT_INCLUDE_DIRECTORIES)
      list(APPEND folders "${${key}_INCLUDE_DIR}")
    endif()
  endforeach()
  foreach(key IN LISTS ARGN)
    get_target_property(header popcheck_needs::${key} POPCHECK_HEADER)
    file(SHA256 "${${key}_INCLUDE_DIR}/${header}" own)
    foreach(folder IN LISTS folders CMAKE_C_IMPLICIT_INCLUDE_DIRECTORIES)
      if(EXISTS "${folder}/${header}")
        file(SHA256 "${folder}/${header}" seen)
        if(NOT seen STREQUAL own)
          message(FATAL_ERROR "${folder}/${header} would hide the header of ${${key}_LIBRARY}. "
                              "Take both from one prefix: name it first in CMAKE_PREFIX_PATH, and "
                              "configure in a new folder.")
        endif()
        break()
      endif()
    endforeach()
  endforeach()
endfunction()
