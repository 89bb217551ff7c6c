include(cmake/systemc.cmake)

switchbench_layer(tlm)
target_link_libraries(switchbench_tlm PUBLIC switchbench::systemc)
