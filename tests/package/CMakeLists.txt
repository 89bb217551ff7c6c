# A parent project, for .ci/checks/fetch-content: it fetches switchbench from the git URL in SWITCHBENCH_URL.
cmake_minimum_required(VERSION 3.22)
project(parent CXX)
enable_testing()

macro(describe_settings result)
  get_directory_property(options COMPILE_OPTIONS)
  set(${result} "${CMAKE_CXX_FLAGS}|${CMAKE_BUILD_TYPE}|${CMAKE_CXX_STANDARD}|${options}")
endmacro()
describe_settings(before)

include(FetchContent)
FetchContent_Declare(switchbench GIT_REPOSITORY ${SWITCHBENCH_URL} GIT_TAG ${SWITCHBENCH_COMMIT})
FetchContent_MakeAvailable(switchbench)

describe_settings(after)
if(NOT before STREQUAL after)
  message(FATAL_ERROR "switchbench changed its parent's settings from '${before}' to '${after}'")
endif()
if(TARGET analytic_tests)
  message(FATAL_ERROR "switchbench added its tests to its parent")
endif()

add_executable(parent_bench ${switchbench_SOURCE_DIR}/docs/examples/serial-adder/main.cpp)
target_link_libraries(parent_bench PRIVATE switchbench::testbench)
add_test(NAME copy_network_with_rtl COMMAND parent_bench run copy-network)
switchbench_add_test(NAME program_on_demand SCENARIO copy-network SET fabric.ports=8)
