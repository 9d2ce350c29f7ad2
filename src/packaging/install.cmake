# What `cmake --install` and CPack deliver. Nothing in it names the prefix, so it can be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(here "${CMAKE_CURRENT_LIST_DIR}")
set(made "${CMAKE_CURRENT_BINARY_DIR}")

install(TARGETS popcheck popcheck_library EXPORT popcheck-targets
        INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(DIRECTORY api/include/ TYPE INCLUDE)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/popcheck")
write_basic_package_version_file(popcheck-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT popcheck-targets NAMESPACE popcheck:: DESTINATION "${package_folder}")
install(FILES "${here}/popcheck-config.cmake" "${made}/popcheck-config-version.cmake"
        "${here}/add_study.cmake" "${here}/discover_claims.cmake" DESTINATION "${package_folder}")

file(RELATIVE_PATH prefix_from_pkgconfig "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig"
     "${CMAKE_INSTALL_PREFIX}")
file(RELATIVE_PATH include_from_prefix "${CMAKE_INSTALL_PREFIX}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file("${here}/popcheck.pc.in" popcheck.pc @ONLY)
install(FILES "${made}/popcheck.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

add_custom_command(OUTPUT popcheck.1
  COMMAND "${CMAKE_COMMAND}" "-DPROGRAM=$<TARGET_FILE:popcheck>" "-DVERSION=${PROJECT_VERSION}"
          -DOUTPUT=popcheck.1 -P "${here}/write_man_page.cmake"
  DEPENDS popcheck "${here}/write_man_page.cmake" "${here}/popcheck.1.in" VERBATIM)
add_custom_target(popcheck_man_page ALL DEPENDS popcheck.1)
install(FILES "${made}/popcheck.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES "${here}/completion.bash" RENAME popcheck
        DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
install(FILES "${PROJECT_SOURCE_DIR}/README.md" "${PROJECT_SOURCE_DIR}/LICENSE" TYPE DOC)
install(DIRECTORY "${PROJECT_SOURCE_DIR}/docs" TYPE DOC)
install(DIRECTORY "${PROJECT_SOURCE_DIR}/reports/figures"
        DESTINATION "${CMAKE_INSTALL_DOCDIR}/reports")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The popcheck developers" CACHE STRING "The maintainer of the package")
set(CPACK_OUTPUT_CONFIG_FILE "${PROJECT_BINARY_DIR}/CPackConfig.cmake")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Each claim in a short text file is answered with proved, holds, refuted or
undecided. The package has the program, the C library and its CMake package.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
# dpkg-shlibdeps sees neither a program that is run nor a library that is loaded on demand.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuplot-nox | gnuplot")
if(sbml_soname)
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libsbml5")
endif()
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gcc | c-compiler")
if(z3_soname)
  string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", libz3-4")
endif()
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "check, cmake, parallel")
include(CPack)
