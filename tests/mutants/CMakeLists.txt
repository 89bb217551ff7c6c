# A switchbench with every fault of faults.txt to choose from. Only .ci/checks/mutants builds it.
get_target_property(verilator_version switchbench_rtl SWITCHBENCH_VERILATOR_VERSION)
if(NOT verilator_version)
  return()
endif()

add_executable(mutants EXCLUDE_FROM_ALL main.cpp)
target_link_libraries(mutants PRIVATE testbench_inside)
target_include_directories(mutants PRIVATE ${PROJECT_SOURCE_DIR}/tests)
switchbench_compile_options(mutants)
target_compile_options(mutants PRIVATE -O0)

set(shipped ${PROJECT_SOURCE_DIR}/rtl/sv)
set(faults ${CMAKE_CURRENT_SOURCE_DIR}/faults.txt)
set(script ${CMAKE_CURRENT_SOURCE_DIR}/mutate.cmake)

# `source` takes the place of the shipped file of its name. SYNTHESIS takes the assertions out, so that only
# the comparison with the model can catch a fault.
function(add_variant name block source)
  string(REPLACE "-" "_" top ${block})
  if(NOT source MATCHES "/${top}.sv$")
    list(APPEND source ${shipped}/${top}.sv)
  endif()
  # Below 16 ports, no slot that the adder allows is shorter than the banyan's latency.
  set(ports 8)
  if(name MATCHES "second_slot")
    set(ports 16)
  endif()
  switchbench_use_rtl(TARGET mutants NAME ${name} BLOCK ${block} TOP ${top} SOURCES ${source} PORTS ${ports}
    VERILATOR_ARGS -DSYNTHESIS --unroll-count 1)
endfunction()

foreach(top running_adder banyan arbiter)
  string(REPLACE "_" "-" block ${top})
  add_variant(control_${top} ${block} ${shipped}/${top}.sv)
endforeach()

add_variant(control_second_slot banyan ${shipped}/banyan.sv)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${faults})
file(STRINGS ${faults} headings REGEX "^[a-z_]+ [a-z-]+ [a-z_]+\\.sv$")
foreach(heading IN LISTS headings)
  separate_arguments(heading)
  list(POP_FRONT heading name block file)
  set(mutant ${CMAKE_CURRENT_BINARY_DIR}/${name}/${file})
  add_custom_command(OUTPUT ${mutant}
    COMMAND ${CMAKE_COMMAND} -DFAULTS=${faults} -DNAME=${name} -DSOURCE=${shipped}/${file} -DOUTPUT=${mutant}
      -P ${script}
    DEPENDS ${faults} ${script} ${shipped}/${file} VERBATIM)
  add_variant(${name} ${block} ${mutant})
endforeach()
