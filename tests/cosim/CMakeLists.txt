# Tests of the whole program that also reach into the RTL drivers and the models' blocks.
get_target_property(verilator_version switchbench_rtl SWITCHBENCH_VERILATOR_VERSION)
if(NOT verilator_version)
  return()
endif()

find_package(nlohmann_json REQUIRED)
add_executable(cosim_tests cosim_test.cpp own_arbiter_test.cpp rtl_build_test.cpp rtl_switch_test.cpp stress_test.cpp tampered.cpp
   ../testbench/support/program.cpp ../rtl/wave_reader.cpp)
switchbench_join(cosim_tests)
target_link_libraries(cosim_tests PRIVATE testbench_inside systemc_test_support nlohmann_json::nlohmann_json)
foreach(folder tests models rtl)
  target_include_directories(cosim_tests PRIVATE ${PROJECT_SOURCE_DIR}/${folder})
endforeach()
target_compile_definitions(cosim_tests PRIVATE SOURCE_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
switchbench_use_rtl(TARGET cosim_tests NAME lottery BLOCK arbiter TOP lottery_arbiter SOURCES lottery_arbiter.sv PORTS 4)
switchbench_use_rtl(TARGET cosim_tests NAME fixed BLOCK arbiter TOP lottery_arbiter SOURCES lottery_arbiter.sv PORTS 4
  VERILATOR_ARGS -GFixed=1)
switchbench_compile_options(cosim_tests)
target_compile_options(cosim_tests PRIVATE -O0)
gtest_discover_tests(cosim_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 900)
