# Fills the man page with each command's own help, so that the two cannot differ.
execute_process(COMMAND "${PROGRAM}" --help OUTPUT_VARIABLE overview COMMAND_ERROR_IS_FATAL ANY)
string(REGEX REPLACE "Examples:.*" "" overview "${overview}")
string(REGEX MATCHALL "\n  popcheck [a-z]+" names "${overview}")
list(TRANSFORM names REPLACE ".* " "")
set(commands "")
foreach(name IN LISTS names)
  execute_process(COMMAND "${PROGRAM}" ${name} --help OUTPUT_VARIABLE help
                  COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "\\" "\\e" help "${help}")
  string(REPLACE "-" "\\-" help "${help}")
  string(REPLACE "'" "\\(aq" help "${help}")
  string(REGEX REPLACE "^Usage: ([^\n]*)\n\n([^\n]*)\n\n(.*)"
         ".SS ${name}\n.B \\1\n.PP\n\\2\n.PP\n.EX\n\\3.EE\n" help "${help}")
  string(APPEND commands "${help}")
endforeach()
configure_file("${CMAKE_CURRENT_LIST_DIR}/popcheck.1.in" "${OUTPUT}" @ONLY)
file(TOUCH "${OUTPUT}")
