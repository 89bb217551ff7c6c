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
switchbench_alone(switchbench_rtl verilator/absent.cpp verilator/fst_absent.cpp verilator/registers_absent.cpp)
target_include_directories(switchbench_rtl_alone SYSTEM PRIVATE ${SWITCHBENCH_VERILATOR_INCLUDE})

target_include_directories(switchbench_rtl SYSTEM PRIVATE ${SWITCHBENCH_VERILATOR_INCLUDE})
target_compile_definitions(switchbench_rtl PRIVATE VL_TIME_CONTEXT)
target_sources(switchbench_rtl PRIVATE verilator/context_circuit.cpp)
target_link_libraries(switchbench_rtl PRIVATE -pthread)
# Under Clang, the run-time's own asserts would need libatomic.
_switchbench_add_verilated_source(switchbench_rtl verilator/runtime.cpp -O1 -DNDEBUG)

# Sets `result` to whether the sources compile. They use what Verilator ships but does not document, so a
# release that changes it must cost a feature and not the build.
function(switchbench_compiles result)
  set(key "${SWITCHBENCH_VERILATOR_INCLUDE};${version};${SWITCHBENCH_ZLIB_INCLUDE}")
  if(DEFINED ${result} AND "${key}" STREQUAL "${${result}_WITH}")
    return()
  endif()
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  list(TRANSFORM ARGN PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
  set(folders ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/include ${SWITCHBENCH_VERILATOR_INCLUDE}
    ${SWITCHBENCH_ZLIB_INCLUDE})
  try_compile(${result} ${CMAKE_CURRENT_BINARY_DIR}/${result} SOURCES ${ARGN} CXX_STANDARD 17
    COMPILE_DEFINITIONS -w CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${folders}")
  set(${result}_WITH "${key}" CACHE INTERNAL "")
endfunction()

find_path(SWITCHBENCH_ZLIB_INCLUDE zlib.h)
find_library(SWITCHBENCH_ZLIB z)
if(SWITCHBENCH_ZLIB_INCLUDE AND SWITCHBENCH_ZLIB)
  switchbench_compiles(SWITCHBENCH_FST verilator/fst_writer.cpp verilator/fst_library.cpp)
else()
  set(SWITCHBENCH_ZLIB_INCLUDE "")
endif()
if(SWITCHBENCH_FST)
  target_sources(switchbench_rtl PRIVATE verilator/fst_writer.cpp)
  # The FST library relies on unaligned stores, shifts of negative numbers and pointers that wrap.
  _switchbench_add_verilated_source(switchbench_rtl verilator/fst_library.cpp -O1
    -fno-sanitize=alignment,shift,pointer-overflow)
  target_include_directories(switchbench_rtl SYSTEM PRIVATE ${SWITCHBENCH_ZLIB_INCLUDE})
  target_link_libraries(switchbench_rtl PRIVATE $<BUILD_INTERFACE:${SWITCHBENCH_ZLIB}> $<INSTALL_INTERFACE:z>)
else()
  message(WARNING "Waveforms will be VCD only: FST needs zlib and the library that Verilator shipped before 5.050.")
  target_sources(switchbench_rtl PRIVATE verilator/fst_absent.cpp)
endif()

switchbench_compiles(SWITCHBENCH_RTL_REGISTERS verilator/registers.cpp)
if(SWITCHBENCH_RTL_REGISTERS)
  target_sources(switchbench_rtl PRIVATE verilator/registers.cpp)
else()
  message(WARNING "With Verilator ${version}, waveforms will show the RTL's ports but not its registers.")
  target_sources(switchbench_rtl PRIVATE verilator/registers_absent.cpp)
endif()

_switchbench_widths("${SWITCHBENCH_RTL_MAX_PORTS}" SWITCHBENCH_RTL_MAX_PORTS widths)

# One translation unit a block, so that the linker can replace each by itself. The arguments trade
# Verilator's unrolling of loops and of wide operations against the time to compile them.
function(switchbench_rtl_block block)
  string(REPLACE "-" "_" top ${block})
  _switchbench_verilate(switchbench_rtl BLOCK ${block} TOP ${top} NAME ${top} WIDTHS ${widths} NARROW_UP_TO 8
    NAMESPACE switchbench::rtl::linked SYMBOL ${top} SOURCES ${CMAKE_CURRENT_SOURCE_DIR}/sv/${top}.sv
    HOW_TO_WIDEN "configure switchbench with -DSWITCHBENCH_RTL_MAX_PORTS=" ARGUMENTS ${ARGN})
  set(source ${CMAKE_CURRENT_BINARY_DIR}/verilated/${top}.cpp)
  file(CONFIGURE OUTPUT ${source} CONTENT "#include \"${verilated}\"\n")
  _switchbench_add_verilated_source(switchbench_rtl ${source} -O2)
endfunction()

switchbench_rtl_block(running-adder --unroll-count 64 --expand-limit 32)
switchbench_rtl_block(banyan --unroll-count 1 --expand-limit 4)
switchbench_rtl_block(arbiter)
