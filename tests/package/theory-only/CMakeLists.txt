# For .ci/checks/package, which hides SystemC from this project.
cmake_minimum_required(VERSION 3.22)
project(theory_only CXX)

find_package(switchbench REQUIRED)
if(TARGET switchbench::models)
  message(FATAL_ERROR "SystemC was found after all, so this shows nothing")
endif()

add_executable(theory_only main.cpp)
target_link_libraries(theory_only PRIVATE switchbench::analytic)

enable_testing()
add_test(NAME theory_only COMMAND theory_only)
