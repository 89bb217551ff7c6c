get_target_property(verilator_version switchbench_rtl SWITCHBENCH_VERILATOR_VERSION)
if(NOT verilator_version)
  return()
endif()

switchbench_layer_tests(rtl GTest::gtest_main)
target_compile_definitions(rtl_tests PRIVATE MAX_PORTS=${SWITCHBENCH_RTL_MAX_PORTS}u)
