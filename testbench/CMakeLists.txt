find_package(fmt 9 REQUIRED)
find_package(tomlplusplus 3 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_package(CLI11 2 REQUIRED)
find_package(ZLIB REQUIRED)
find_path(SWITCHBENCH_PCAP_DIR pcap/pcap.h REQUIRED)
find_library(SWITCHBENCH_PCAP_LIBRARY pcap REQUIRED)
include(cmake/generate.cmake)
include(cmake/ctest.cmake)

switchbench_layer(testbench main.cpp)
target_link_libraries(switchbench_testbench
  PUBLIC switchbench::models switchbench::analytic
  PRIVATE fmt::fmt tomlplusplus::tomlplusplus ${SWITCHBENCH_PCAP_LIBRARY} $<BUILD_INTERFACE:ZLIB::ZLIB> $<INSTALL_INTERFACE:z>
    $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> $<BUILD_INTERFACE:CLI11::CLI11>)
target_include_directories(switchbench_testbench SYSTEM PRIVATE ${SWITCHBENCH_BOOST_MATH_DIR} ${SWITCHBENCH_PCAP_DIR})
target_compile_definitions(switchbench_testbench PRIVATE SWITCHBENCH_VERSION="${PROJECT_VERSION}")

# Only the per-packet path gains from optimisation, and the rest builds three times as fast without.
get_target_property(cold_sources switchbench_testbench SOURCES)
list(FILTER cold_sources INCLUDE REGEX "^(commands|reports|scenario|scoreboard|sizing|sweep)/")
list(FILTER cold_sources EXCLUDE REGEX "^scenario/(load|scenario|strict_toml|words)")  # These read large matrices.
set_source_files_properties(${cold_sources} PROPERTIES COMPILE_OPTIONS -O0)

switchbench_register(built_in_kinds FabricKind run/catalog.hpp "fabrics/*/*_kind.cpp")
switchbench_register(commands Command commands/command.hpp "commands/*_command.cpp")
switchbench_embed(built_in_scenarios "scenarios/*.toml")
switchbench_embed(built_in_studies "studies/*.toml")
find_file(SWITCHBENCH_CHART_JS chart.min.js PATHS /usr/share /usr/local/share PATH_SUFFIXES javascript/chart.js
  DOC "chart.min.js of Chart.js 3, which Debian has in libjs-chart.js" REQUIRED)
switchbench_embed(page_files "reports/page/*" ${SWITCHBENCH_CHART_JS})

add_executable(switchbench main.cpp)
target_link_libraries(switchbench PRIVATE switchbench::testbench)
set_target_properties(switchbench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
switchbench_compile_options(switchbench)
