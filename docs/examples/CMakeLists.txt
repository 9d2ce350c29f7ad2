# A project that uses popcheck. Copy this folder to start your own.
cmake_minimum_required(VERSION 3.21)
project(my_model LANGUAGES C)
enable_testing()

if(NOT TARGET popcheck::popcheck)
  find_package(popcheck REQUIRED)
endif()
find_package(PkgConfig REQUIRED)
pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)

popcheck_add_study(sis.pop NAME examples/sis STRICT)

add_executable(verify verify.c)
target_link_libraries(verify PRIVATE popcheck::popcheck)
add_test(NAME examples/verify COMMAND verify "${CMAKE_CURRENT_SOURCE_DIR}/sis.pop")

add_executable(stepper stepper.c)
target_link_libraries(stepper PRIVATE popcheck::popcheck PkgConfig::CHECK)
add_test(NAME examples/stepper COMMAND stepper)
