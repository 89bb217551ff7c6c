find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(bench EXCLUDE_FROM_ALL ${sources})
target_link_libraries(bench PRIVATE switchbench::analytic switchbench::models fmt::fmt nlohmann_json::nlohmann_json CLI11::CLI11)
target_include_directories(bench PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_compile_definitions(bench PRIVATE
  SWITCHBENCH_SOURCE="${PROJECT_SOURCE_DIR}"
  SWITCHBENCH_PROGRAM="$<TARGET_FILE:switchbench>"
  SWITCHBENCH_BUILD="$<CONFIG> build by ${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
switchbench_compile_options(bench)
switchbench_join(bench)
