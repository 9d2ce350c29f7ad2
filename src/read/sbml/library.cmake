# Sets sbml_soname if SBML files can be read. libSBML is loaded only when such a file is met, by the
# name that linking would have recorded.
set(sbml_soname "")
if(NOT POPCHECK_SBML)
  return()
endif()

popcheck_find_library(SBML TITLE libSBML PACKAGE libsbml5-dev NAMES sbml HEADER sbml/SBMLTypes.h
                      OPTIONAL)
if(NOT TARGET popcheck_needs::SBML)
  message(WARNING "libSBML is not found, so this build will refuse SBML files. Install it "
                  "(Debian's libsbml5-dev), or silence this with -DPOPCHECK_SBML=OFF.")
  return()
endif()

execute_process(COMMAND "${CMAKE_OBJDUMP}" -p "${SBML_LIBRARY}" OUTPUT_VARIABLE sbml_headers
                ERROR_QUIET)
get_filename_component(sbml_folder "${SBML_LIBRARY}" DIRECTORY)
if(NOT sbml_headers MATCHES "SONAME +([^\n ]+)")
  set(sbml_soname "${SBML_LIBRARY}")
elseif(sbml_folder IN_LIST CMAKE_C_IMPLICIT_LINK_DIRECTORIES)
  set(sbml_soname "${CMAKE_MATCH_1}")
else()
  set(sbml_soname "${sbml_folder}/${CMAKE_MATCH_1}")
endif()
