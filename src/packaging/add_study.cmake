# popcheck_add_study(FILE [NAME name] [TIMEOUT seconds] [STRICT]) makes each claim of the study a
# test, called "name: claim". ctest lists the claims each time it starts, so the list is never
# stale. STRICT verifies with --strict.
function(popcheck_add_study file)
  cmake_parse_arguments(PARSE_ARGV 1 given STRICT "NAME;TIMEOUT" "")
  if(DEFINED given_UNPARSED_ARGUMENTS OR DEFINED given_KEYWORDS_MISSING_VALUES)
    message(FATAL_ERROR "usage: popcheck_add_study(FILE [NAME name] [TIMEOUT seconds] [STRICT])")
  endif()
  cmake_path(ABSOLUTE_PATH file NORMALIZE)
  if(NOT EXISTS "${file}" OR IS_DIRECTORY "${file}")
    message(FATAL_ERROR "popcheck_add_study: there is no file ${file}")
  endif()
  if(NOT DEFINED given_NAME)
    cmake_path(RELATIVE_PATH file BASE_DIRECTORY "${CMAKE_SOURCE_DIR}" OUTPUT_VARIABLE given_NAME)
    cmake_path(REMOVE_EXTENSION given_NAME LAST_ONLY)
  endif()
  if(NOT DEFINED given_TIMEOUT)
    set(given_TIMEOUT 1500)
  endif()

  set(options "")
  if(given_STRICT)
    set(options --strict)
  endif()

  get_property(is_multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  string(MD5 key "${file} ${given_NAME}")
  set(script "${CMAKE_CURRENT_BINARY_DIR}/popcheck-${key}")
  file(GENERATE OUTPUT "${script}$<$<BOOL:${is_multi_config}>:-$<CONFIG>>.cmake" CONTENT "
include([==[${CMAKE_CURRENT_FUNCTION_LIST_DIR}/discover_claims.cmake]==])
add_study_tests([==[$<TARGET_FILE:popcheck::cli>]==] [==[${file}]==] [==[${given_NAME}]==]
                [==[${given_TIMEOUT}]==] ${options})
")
  if(is_multi_config)
    file(WRITE "${script}.cmake" "include(\"${script}-\${CTEST_CONFIGURATION_TYPE}.cmake\")\n")
  endif()
  set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES "${script}.cmake")
endfunction()
