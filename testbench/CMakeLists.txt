find_package(fmt 9 REQUIRED)
find_package(tomlplusplus 3 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_package(CLI11 2 REQUIRED)
find_package(ZLIB REQUIRED)
find_path(SWITCHBENCH_BOOST_TREE_DIR boost/property_tree/xml_parser.hpp REQUIRED)
find_path(SWITCHBENCH_PCAP_DIR pcap/pcap.h REQUIRED)
find_library(SWITCHBENCH_PCAP_LIBRARY pcap REQUIRED)
find_file(SWITCHBENCH_CHART_JS chart.min.js PATHS /usr/share /usr/local/share PATH_SUFFIXES javascript/chart.js
  DOC "chart.min.js of Chart.js 3, which Debian has in libjs-chart.js" REQUIRED)
include(cmake/generate.cmake)
include(cmake/ctest.cmake)

add_library(switchbench_testbench STATIC)
add_library(switchbench::testbench ALIAS switchbench_testbench)
set_target_properties(switchbench_testbench PROPERTIES EXPORT_NAME testbench)
target_link_libraries(switchbench_testbench
  PUBLIC switchbench::models switchbench::analytic
  PRIVATE fmt::fmt tomlplusplus::tomlplusplus ${SWITCHBENCH_PCAP_LIBRARY} ${CMAKE_DL_LIBS} -pthread
    $<BUILD_INTERFACE:ZLIB::ZLIB> $<INSTALL_INTERFACE:z>)

# Declares switchbench_<group> from that folder, as a part of the library. It sees its own headers and those of the
# libraries named, and no others, so an include against this order does not compile.
function(switchbench_group group)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${group}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main.cpp$")
  set(target switchbench_${group})
  add_library(${target} OBJECT ${sources})
  target_link_libraries(${target} PUBLIC ${arg_USES})
  target_include_directories(${target} PUBLIC ${group} ${group}/include)
  target_compile_definitions(${target} PRIVATE SWITCHBENCH_VERSION="${PROJECT_VERSION}")
  switchbench_compile_options(${target})
  switchbench_join(${target})
  target_sources(switchbench_testbench PRIVATE $<TARGET_OBJECTS:${target}>)
  target_include_directories(switchbench_testbench PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/${group}/include>)
endfunction()

switchbench_group(scenario USES fmt::fmt)
target_link_libraries(switchbench_scenario PRIVATE tomlplusplus::tomlplusplus ZLIB::ZLIB)
switchbench_embed(scenario built_in_scenarios "scenario/built_in/*.toml")

switchbench_group(stimulus USES switchbench_scenario switchbench::models switchbench::analytic)
target_include_directories(switchbench_stimulus SYSTEM PRIVATE ${SWITCHBENCH_PCAP_DIR})

switchbench_group(checking USES switchbench_stimulus)
target_include_directories(switchbench_checking SYSTEM PRIVATE ${SWITCHBENCH_BOOST_MATH_DIR})

switchbench_group(fabrics USES switchbench_checking)
target_link_libraries(switchbench_fabrics PRIVATE nlohmann_json::nlohmann_json)
target_include_directories(switchbench_fabrics SYSTEM PRIVATE ${SWITCHBENCH_BOOST_TREE_DIR})
switchbench_embed(fabrics rtl_modules "${PROJECT_SOURCE_DIR}/rtl/sv/*.sv")
switchbench_embed(fabrics rtl_glue fabrics/rtl/glue.inc ${PROJECT_SOURCE_DIR}/rtl/verilator/runtime.cpp)
switchbench_register(fabrics built_in_kinds FabricKind common/catalog.hpp "fabrics/*/*_kind.cpp")

switchbench_group(bench USES switchbench_fabrics nlohmann_json::nlohmann_json)
switchbench_embed(bench page_files "bench/reports/page/*" ${SWITCHBENCH_CHART_JS})

switchbench_group(studies USES switchbench_bench)
switchbench_embed(studies built_in_studies "studies/built_in/*.toml")

switchbench_group(program USES switchbench_studies CLI11::CLI11)
switchbench_register(program commands Command commands/command.hpp "program/commands/*_command.cpp")

add_executable(switchbench program/main.cpp)
target_link_libraries(switchbench PRIVATE switchbench::testbench)
set_target_properties(switchbench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
switchbench_compile_options(switchbench)
