switchbench_layer_tests(rtl GTest::gtest_main)
get_target_property(verilator_version switchbench_rtl SWITCHBENCH_VERILATOR_VERSION)
if(NOT verilator_version)
  set_property(TARGET rtl_tests PROPERTY SOURCES absent_test.cpp wave_reader.cpp waves_test.cpp)
  return()
endif()

get_target_property(sources rtl_tests SOURCES)
list(FILTER sources EXCLUDE REGEX "/(absent|linked)_test.cpp$")
set_property(TARGET rtl_tests PROPERTY SOURCES ${sources})
switchbench_join(rtl_tests ALONE absent_test.cpp)
target_compile_definitions(rtl_tests PRIVATE MAX_PORTS=${SWITCHBENCH_RTL_MAX_PORTS}u)
if(SWITCHBENCH_FST)
  target_compile_definitions(rtl_tests PRIVATE HAS_FST)
  target_include_directories(rtl_tests SYSTEM PRIVATE ${SWITCHBENCH_VERILATOR_INCLUDE})
endif()

set(serial_adder TOP serial_adder SOURCES ${PROJECT_SOURCE_DIR}/docs/examples/serial-adder/serial_adder.sv)
switchbench_use_rtl(TARGET rtl_tests NAME serial BLOCK running-adder ${serial_adder} MAX_PORTS 32)

set(fault 0)
foreach(name silent unsteady finishing narrow)
  switchbench_use_rtl(TARGET rtl_tests NAME ${name} BLOCK arbiter TOP faulty_arbiter SOURCES faulty_arbiter.sv
    PORTS 4 VERILATOR_ARGS -GFault=${fault})
  math(EXPR fault "${fault} + 1")
endforeach()

# A program in which the serial adder replaces ours.
add_executable(rtl_linked_tests linked_test.cpp)
target_link_libraries(rtl_linked_tests PRIVATE GTest::gtest_main)
switchbench_compile_options(rtl_linked_tests)
target_compile_options(rtl_linked_tests PRIVATE -O0)
switchbench_use_rtl(TARGET rtl_linked_tests BLOCK running-adder ${serial_adder} PORTS 8)
gtest_discover_tests(rtl_linked_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
