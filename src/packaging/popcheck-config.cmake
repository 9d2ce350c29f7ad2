# Provides the library popcheck::popcheck, the program popcheck::cli and popcheck_add_study().
if(CMAKE_VERSION VERSION_LESS 3.21)
  set(popcheck_FOUND FALSE)
  set(popcheck_NOT_FOUND_MESSAGE "popcheck needs CMake 3.21 or later")
  return()
endif()
include("${CMAKE_CURRENT_LIST_DIR}/popcheck-targets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/add_study.cmake")
