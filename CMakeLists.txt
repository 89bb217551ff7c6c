cmake_minimum_required(VERSION 3.22)
project(switchbench VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "SystemC models of packet-switch fabrics, checked against queueing theory")

option(SWITCHBENCH_TESTS "Build the tests" OFF)
option(SWITCHBENCH_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
endif()

include(.cmake/targets.cmake)

# Layers in dependency order; each may link only those before it.
foreach(layer analytic tlm rtl models testbench)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${layer}/CMakeLists.txt)
    add_subdirectory(${layer})
  endif()
endforeach()

if(SWITCHBENCH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
