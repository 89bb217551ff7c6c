find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_path(SWITCHBENCH_BOOST_MATH_DIR boost/math/distributions.hpp REQUIRED)

switchbench_layer(analytic)
switchbench_join(switchbench_analytic)
target_link_libraries(switchbench_analytic PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
target_include_directories(switchbench_analytic SYSTEM PRIVATE ${SWITCHBENCH_BOOST_MATH_DIR})
