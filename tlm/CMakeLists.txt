include(cmake/systemc.cmake)
_switchbench_find_systemc(problem)
if(problem)
  message(FATAL_ERROR "${problem}\nTo build only switchbench::analytic, set -DSWITCHBENCH_SYSTEMC=OFF.")
endif()

switchbench_layer(tlm)
switchbench_join(switchbench_tlm)
target_link_libraries(switchbench_tlm PUBLIC switchbench::systemc)
