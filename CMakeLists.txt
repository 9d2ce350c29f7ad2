cmake_minimum_required(VERSION 3.21)
project(popcheck VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Checks claims about population models and the schemes that solve them")

option(POPCHECK_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(POPCHECK_INSTALL "Add the rules for installing and for CPack" ${PROJECT_IS_TOP_LEVEL})
option(POPCHECK_SBML "Read SBML files, if libSBML is found" ON)
option(POPCHECK_Z3 "Let Z3 decide the signs that the rules leave, if it is found" ON)
option(POPCHECK_WERROR "Treat warnings in the source as errors" OFF)
option(POPCHECK_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(POPCHECK_FUZZ "Build the fuzz targets with clang's libFuzzer" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Fused multiply-adds would make plain arithmetic depend on the processor.
add_compile_options(-ffp-contract=off)
# Nothing reads errno or the exception flags after arithmetic, and both keep loops from vectorising.
add_compile_options(-fno-math-errno -fno-trapping-math)
if(POPCHECK_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

if(POPCHECK_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

add_subdirectory(src)

if(POPCHECK_TESTS)
  enable_testing()
  add_subdirectory(verification)
endif()
