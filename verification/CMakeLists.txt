find_package(PkgConfig REQUIRED)
find_package(Python3 3.8 REQUIRED COMPONENTS Interpreter)
pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)

# Only a test that hangs should meet this limit, even under the sanitizers.
set(test_timeout 600)

# Each unit/test_X.c is a program; the other files of unit/ serve them all.
file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
file(GLOB unit_support CONFIGURE_DEPENDS unit/*.c)
list(REMOVE_ITEM unit_support ${unit_tests})
add_library(unit_support STATIC ${unit_support})
target_link_libraries(unit_support PUBLIC popcheck_core PkgConfig::CHECK)
set(test_warnings -Wall -Wextra -Wshadow $<$<BOOL:${POPCHECK_WERROR}>:-Werror>)
target_compile_options(unit_support PUBLIC ${test_warnings})

foreach(source IN LISTS unit_tests)
  cmake_path(GET source STEM program)
  string(REGEX REPLACE "^test_" "unit/" name "${program}")
  add_executable(${program} "${source}")
  target_link_libraries(${program} PRIVATE unit_support)
  add_test(NAME ${name} COMMAND ${program})
  set_tests_properties(${name} PROPERTIES LABELS unit TIMEOUT ${test_timeout})
endforeach()

file(GLOB library_tests CONFIGURE_DEPENDS library/*.c)
add_executable(test_library ${library_tests})
target_compile_definitions(test_library PRIVATE _XOPEN_SOURCE=700
                           FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/library")
target_compile_options(test_library PRIVATE ${test_warnings})
find_package(OpenMP REQUIRED COMPONENTS C)
target_link_libraries(test_library PRIVATE popcheck::popcheck PkgConfig::CHECK popcheck_needs::GSL
                      OpenMP::OpenMP_C m)
if(TARGET popcheck_needs::SBML)
  target_compile_definitions(test_library PRIVATE READS_SBML)
endif()
add_test(NAME library/api COMMAND test_library)
# Turkish has a decimal comma, letters above ASCII, and an I that is not the capital of i.
add_test(NAME library/locale
         COMMAND localedef -i tr_TR -f ISO-8859-9 "${CMAKE_CURRENT_BINARY_DIR}/comma")
set_tests_properties(library/locale PROPERTIES LABELS library FIXTURES_SETUP locale)
set_tests_properties(library/api PROPERTIES LABELS library TIMEOUT ${test_timeout}
  FIXTURES_REQUIRED locale ENVIRONMENT "LOCPATH=${CMAKE_CURRENT_BINARY_DIR}")
add_subdirectory(fuzz)
add_subdirectory(../docs/examples examples)

file(GLOB cli_tests CONFIGURE_DEPENDS cli/test_*.py)
foreach(script IN LISTS cli_tests)
  cmake_path(GET script STEM module)
  string(REGEX REPLACE "^test_" "cli/" name "${module}")
  add_test(NAME ${name} COMMAND Python3::Interpreter -B -m unittest ${module}
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}/cli")
  set_tests_properties(${name} PROPERTIES LABELS cli TIMEOUT ${test_timeout}
    ENVIRONMENT "POPCHECK=$<TARGET_FILE:popcheck>;CTEST=${CMAKE_CTEST_COMMAND}")
endforeach()

# A sanitized library needs a sanitized program, which a user's project is not.
if(POPCHECK_INSTALL AND NOT POPCHECK_SANITIZE)
  foreach(name installed fetched libraries)
    add_test(NAME package/${name} COMMAND Python3::Interpreter -B -m unittest test_${name}
             WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}/package")
    set_tests_properties(package/${name} PROPERTIES LABELS package TIMEOUT ${test_timeout} COST 90
      ENVIRONMENT "PYTHONPATH=../cli;POPCHECK=$<TARGET_FILE:popcheck>;CMAKE=${CMAKE_COMMAND}")
  endforeach()
endif()

# The longest test starts first, so that the others fill the remaining cores.
set_tests_properties(cli/verdicts PROPERTIES COST 100)

add_test(NAME reference-data/citations
         COMMAND Python3::Interpreter -B reference-data/check_studies.py
         WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
set_tests_properties(reference-data/citations PROPERTIES LABELS reference-data)

# The claims under studies/z3 expect what only Z3 can show.
if(NOT TARGET popcheck_needs::Z3)
  set(disabled_folder "set(popcheck_disabled_folder z3)")
  set_tests_properties(unit/z3 cli/z3 PROPERTIES DISABLED ON)
endif()

# ctest asks the built program for the claims each time it starts, so the list is never stale.
get_property(is_multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
set(claims "${CMAKE_CURRENT_BINARY_DIR}/claims")
file(GENERATE OUTPUT "${claims}$<$<BOOL:${is_multi_config}>:-$<CONFIG>>.cmake" CONTENT "
include([==[${PROJECT_SOURCE_DIR}/src/packaging/discover_claims.cmake]==])
${disabled_folder}
discover_claims([==[$<TARGET_FILE:popcheck>]==] [==[${CMAKE_CURRENT_SOURCE_DIR}/studies]==]
                ${test_timeout} --strict)
discover_claims([==[$<TARGET_FILE:popcheck>]==] [==[${CMAKE_CURRENT_SOURCE_DIR}/cli]==]
                ${test_timeout} --strict)
")
if(is_multi_config)
  file(WRITE "${claims}.cmake" "include(\"${claims}-\${CTEST_CONFIGURATION_TYPE}.cmake\")\n")
endif()
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES "${claims}.cmake")
