cmake_minimum_required(VERSION 3.22)
project(switchbench VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "SystemC models of packet-switch fabrics, checked against queueing theory")

option(SWITCHBENCH_SYSTEMC "Build the models and the testbench; OFF leaves switchbench::analytic alone" ON)
option(SWITCHBENCH_TESTS "Build the tests" OFF)
option(SWITCHBENCH_WERROR "Treat compiler warnings as errors" OFF)
option(SWITCHBENCH_JOIN "Compile each folder's files as one, which halves the time of a build" ON)

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
endif()

include(.cmake/targets.cmake)

# In dependency order. A parent project builds only the layers that it links.
set(layers analytic)
if(SWITCHBENCH_SYSTEMC)
  list(APPEND layers tlm rtl models testbench)
endif()
foreach(layer ${layers})
  if(PROJECT_IS_TOP_LEVEL)
    add_subdirectory(${layer})
  else()
    add_subdirectory(${layer} EXCLUDE_FROM_ALL)
  endif()
endforeach()
if(SWITCHBENCH_SYSTEMC)
  add_executable(switchbench::switchbench ALIAS switchbench)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(.cmake/install.cmake)
endif()

if(SWITCHBENCH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
