option(SWITCHBENCH_RTL "Build the Verilated blocks, if Verilator is found" ON)
set(SWITCHBENCH_RTL_MAX_PORTS 128 CACHE STRING "Ports of the widest Verilated block, up to 1024")

include(cmake/use_rtl.cmake)

set(version "")
if(SWITCHBENCH_RTL)
  _switchbench_find_verilator()
  if(SWITCHBENCH_VERILATOR AND SWITCHBENCH_VERILATOR_VERSION VERSION_GREATER_EQUAL 5)
    set(version ${SWITCHBENCH_VERILATOR_VERSION})
  else()
    message(WARNING "Verilator 5 was not found, so switchbench is built without its RTL blocks.")
  endif()
endif()

file(GLOB conditional RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} verilator/*.cpp)
switchbench_layer(rtl ${conditional})
set_target_properties(switchbench_rtl PROPERTIES SWITCHBENCH_VERILATOR_VERSION "${version}")
set_property(TARGET switchbench_rtl APPEND PROPERTY EXPORT_PROPERTIES SWITCHBENCH_VERILATOR_VERSION)
set_source_files_properties(drivers/harness.cpp PROPERTIES
  COMPILE_DEFINITIONS SWITCHBENCH_VERILATOR_VERSION="${version}")

if(NOT version)
  target_sources(switchbench_rtl PRIVATE verilator/absent.cpp verilator/fst_absent.cpp)
  return()
endif()

target_include_directories(switchbench_rtl SYSTEM PRIVATE ${SWITCHBENCH_VERILATOR_INCLUDE})
target_compile_definitions(switchbench_rtl PRIVATE VL_TIME_CONTEXT)
target_sources(switchbench_rtl PRIVATE verilator/context_circuit.cpp)
target_link_libraries(switchbench_rtl PRIVATE -pthread)
# Under Clang, the run-time's own asserts would need libatomic.
_switchbench_add_verilated_source(switchbench_rtl verilator/runtime.cpp -O1 -DNDEBUG)

find_path(SWITCHBENCH_ZLIB_INCLUDE zlib.h)
find_library(SWITCHBENCH_ZLIB z)
if(SWITCHBENCH_ZLIB_INCLUDE AND SWITCHBENCH_ZLIB)
  target_sources(switchbench_rtl PRIVATE verilator/fst_writer.cpp)
  # The FST library relies on unaligned stores, shifts of negative numbers and pointers that wrap.
  _switchbench_add_verilated_source(switchbench_rtl verilator/fst_library.cpp -O1
    -fno-sanitize=alignment,shift,pointer-overflow)
  target_include_directories(switchbench_rtl SYSTEM PRIVATE ${SWITCHBENCH_ZLIB_INCLUDE})
  target_link_libraries(switchbench_rtl PRIVATE $<BUILD_INTERFACE:${SWITCHBENCH_ZLIB}> $<INSTALL_INTERFACE:z>)
else()
  message(WARNING "zlib was not found, so switchbench writes waveforms as VCD only.")
  target_sources(switchbench_rtl PRIVATE verilator/fst_absent.cpp)
endif()

_switchbench_widths("${SWITCHBENCH_RTL_MAX_PORTS}" SWITCHBENCH_RTL_MAX_PORTS widths)

# One translation unit a block, so that the linker can replace each by itself. The arguments trade
# Verilator's unrolling of loops and of wide operations against the time to compile them.
function(switchbench_rtl_block block)
  string(REPLACE "-" "_" top ${block})
  _switchbench_verilate(switchbench_rtl BLOCK ${block} TOP ${top} NAME ${top} WIDTHS ${widths}
    NAMESPACE switchbench::rtl::linked SYMBOL ${top} SOURCES ${CMAKE_CURRENT_SOURCE_DIR}/sv/${top}.sv
    HOW_TO_WIDEN "configure switchbench with -DSWITCHBENCH_RTL_MAX_PORTS=" ARGUMENTS ${ARGN})
  set(source ${CMAKE_CURRENT_BINARY_DIR}/verilated/${top}.cpp)
  file(CONFIGURE OUTPUT ${source} CONTENT "#include \"${verilated}\"\n")
  _switchbench_add_verilated_source(switchbench_rtl ${source} -O2)
endfunction()

switchbench_rtl_block(running-adder --unroll-count 64 --expand-limit 32)
switchbench_rtl_block(banyan --unroll-count 1 --expand-limit 4)
switchbench_rtl_block(arbiter)
