# The program behind `./dev calibrate`; see docs/theory/calibration.md.
find_package(fmt REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(calibrate EXCLUDE_FROM_ALL ${sources})
switchbench_join(calibrate)
target_link_libraries(calibrate PRIVATE testbench_inside fmt::fmt)
target_include_directories(calibrate PRIVATE ${PROJECT_SOURCE_DIR}/tests)
switchbench_compile_options(calibrate)
target_compile_options(calibrate PRIVATE -O0)

add_test(NAME Calibration.DocsShowTheBandsThatJudge COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/docs_match_bands.sh
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
