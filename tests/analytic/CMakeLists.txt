switchbench_layer_tests(analytic GTest::gtest_main)
switchbench_join(analytic_tests)
