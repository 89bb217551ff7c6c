# Build-time script: writes OUTPUT, which is SOURCE with the fault NAME of the file FAULTS seeded in it.
cmake_minimum_required(VERSION 3.22)

file(READ "${FAULTS}" faults)
if(NOT faults MATCHES "\n${NAME} [^\n]*\n- ([^\n]+)\n\\+ ([^\n]+)\n")
  message(FATAL_ERROR "${FAULTS}: ${NAME} needs a line that begins with '- ' and one with '+ '")
endif()
set(right "${CMAKE_MATCH_1}")
set(wrong "${CMAKE_MATCH_2}")

file(READ "${SOURCE}" text)
string(FIND "${text}" "${right}" first)
string(FIND "${text}" "${right}" last REVERSE)
if(first EQUAL -1 OR NOT first EQUAL last)
  message(FATAL_ERROR "${NAME}: '${right}' does not occur exactly once in ${SOURCE}; update ${FAULTS}")
endif()
string(REPLACE "${right}" "${wrong}" text "${text}")
file(WRITE "${OUTPUT}" "${text}")
