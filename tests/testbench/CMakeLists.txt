find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
switchbench_layer_tests(testbench systemc_test_support fmt::fmt nlohmann_json::nlohmann_json)
