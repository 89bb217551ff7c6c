switchbench_layer_tests(analytic GTest::gtest_main)
