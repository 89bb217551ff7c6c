find_package(GTest REQUIRED)
include(GoogleTest)

# Declares <layer>_tests from the sources under the current folder. CTest starts one process a test,
# because SystemC elaborates only once in a process.
function(switchbench_layer_tests layer)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  set(target ${layer}_tests)
  add_executable(${target} ${sources})
  target_link_libraries(${target} PRIVATE switchbench::${layer} GTest::gmock ${ARGN})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/${layer} ${PROJECT_SOURCE_DIR}/tests)
  switchbench_compile_options(${target})
  # Optimising the assertions would double the build; the time is spent in the libraries.
  target_compile_options(${target} PRIVATE -O0)
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
    PROPERTIES TIMEOUT 300)
endfunction()

if(NOT SWITCHBENCH_SYSTEMC)
  add_subdirectory(analytic)
  return()
endif()

# The whole testbench, with its private headers.
add_library(testbench_inside INTERFACE)
target_link_libraries(testbench_inside INTERFACE switchbench::testbench)
target_include_directories(testbench_inside INTERFACE $<TARGET_PROPERTY:switchbench_program,INTERFACE_INCLUDE_DIRECTORIES>)

# Never built here: it tells the linters how the examples compile.
file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/examples/*/*.cpp package/*/*.cpp
  releases/*/examples/*/*.cpp)
add_library(examples_for_lint OBJECT EXCLUDE_FROM_ALL ${examples})
target_link_libraries(examples_for_lint PRIVATE switchbench::testbench)
switchbench_compile_options(examples_for_lint)

add_library(systemc_test_support OBJECT support/systemc_main.cpp support/strangers.cpp)
target_link_libraries(systemc_test_support PUBLIC switchbench::tlm GTest::gmock)
target_compile_definitions(systemc_test_support PRIVATE RTL_CACHE="${PROJECT_BINARY_DIR}/rtl-cache")
switchbench_compile_options(systemc_test_support)
target_compile_options(systemc_test_support PRIVATE -O0)

file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
list(FILTER folders EXCLUDE REGEX "/package/CMakeLists.txt$")  # a project of its own
foreach(folder ${folders})
  cmake_path(GET folder PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
