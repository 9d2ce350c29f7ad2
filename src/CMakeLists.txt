include(libraries.cmake)

set(warnings -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wformat=2 -Wundef -Wvla
    -Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings -Wcast-qual -Wdouble-promotion)
if(POPCHECK_WERROR)
  list(APPEND warnings -Werror)
endif()

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *.c)
list(FILTER core_sources EXCLUDE REGEX "^(api|cli|packaging|read/sbml)/")
add_library(popcheck_core STATIC ${core_sources})
target_include_directories(popcheck_core PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
if(sbml_soname)
  file(GLOB sbml_sources CONFIGURE_DEPENDS read/sbml/*.c)
  target_sources(popcheck_core PRIVATE ${sbml_sources})
  target_include_directories(popcheck_core SYSTEM PRIVATE "${SBML_INCLUDE_DIR}")
  set_source_files_properties(read/sbml/library.c PROPERTIES
                              COMPILE_DEFINITIONS POP_SBML_SONAME="${sbml_soname}")
else()
  set_source_files_properties(read/pop/foreign.c PROPERTIES COMPILE_DEFINITIONS POP_WITHOUT_SBML)
endif()
if(z3_soname)
  target_include_directories(popcheck_core SYSTEM PRIVATE "${Z3_INCLUDE_DIR}")
  set_source_files_properties(proof/z3/nlsat.c PROPERTIES
                              COMPILE_DEFINITIONS POP_Z3_SONAME="${z3_soname}")
endif()
target_compile_definitions(popcheck_core PUBLIC _XOPEN_SOURCE=700
                           POP_VERSION="${PROJECT_VERSION}")
# A project that fetches this one may have no build type, and the checks are slow without -O2.
target_compile_options(popcheck_core PRIVATE ${warnings} $<$<CONFIG:>:-O2>)
set_target_properties(popcheck_core PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
include(CheckCCompilerFlag)
check_c_compiler_flag(-mprefer-vector-width=512 POPCHECK_HAS_WIDE_VECTORS)
if(POPCHECK_HAS_WIDE_VECTORS)
  target_compile_options(popcheck_core PRIVATE -mprefer-vector-width=512)
endif()
target_link_libraries(popcheck_core PUBLIC ${libraries})

set(studies "${PROJECT_SOURCE_DIR}/verification/studies")
set(example_folders tutorial papers classic)
list(JOIN example_folders "," folder_list)
list(TRANSFORM example_folders REPLACE ".+" "${studies}/\\0/*.pop")
file(GLOB example_files CONFIGURE_DEPENDS ${example_folders})
add_custom_command(OUTPUT examples.c
  COMMAND "${CMAKE_COMMAND}" "-DROOT=${studies}" "-DFOLDERS=${folder_list}" -DOUTPUT=examples.c
          -P "${CMAKE_CURRENT_SOURCE_DIR}/packaging/embed_examples.cmake"
  DEPENDS packaging/embed_examples.cmake ${example_files} VERBATIM)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.c)
add_executable(popcheck ${cli_sources} examples.c)
add_executable(popcheck::cli ALIAS popcheck)
target_compile_options(popcheck PRIVATE ${warnings})
target_link_libraries(popcheck PRIVATE popcheck_core)
set_target_properties(popcheck PROPERTIES EXPORT_NAME cli
                      RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

file(GLOB api_sources CONFIGURE_DEPENDS api/*.c)
add_library(popcheck_library SHARED ${api_sources})
add_library(popcheck::popcheck ALIAS popcheck_library)
target_compile_options(popcheck_library PRIVATE ${warnings})
target_include_directories(popcheck_library PUBLIC
                           "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/api/include>")
target_link_libraries(popcheck_library PRIVATE popcheck_core)
# Hidden visibility alone leaves the resolvers of functions with several instruction sets exported.
target_link_options(popcheck_library PRIVATE LINKER:--exclude-libs,ALL)
# A thread that has used the library calls it once more as it ends, so dlclose must not unmap it.
target_link_options(popcheck_library PRIVATE LINKER:-z,nodelete)
set_target_properties(popcheck_library PROPERTIES
  OUTPUT_NAME popcheck EXPORT_NAME popcheck C_VISIBILITY_PRESET hidden
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

include(packaging/add_study.cmake)
if(POPCHECK_INSTALL)
  include(packaging/install.cmake)
endif()
