# Defines switchbench::systemc: Accellera's CMake package if there is one, otherwise pkg-config's.
if(TARGET switchbench::systemc)
  return()
endif()

if(NOT TARGET SystemC::systemc)
  find_package(SystemCLanguage CONFIG QUIET)
endif()
if(TARGET SystemC::systemc)
  set(switchbench_systemc SystemC::systemc)
else()
  find_package(PkgConfig QUIET)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(SWITCHBENCH_SYSTEMC QUIET IMPORTED_TARGET GLOBAL systemc>=2.3.3)
  endif()
  if(NOT SWITCHBENCH_SYSTEMC_FOUND)
    message(FATAL_ERROR "switchbench needs SystemC 2.3.3 or later. Install libsystemc-dev and pkgconf, "
      "or add your SystemC's prefix to CMAKE_PREFIX_PATH.")
  endif()
  set(switchbench_systemc PkgConfig::SWITCHBENCH_SYSTEMC)
endif()

# SystemC links only with code of the C++ standard that it was built as.
try_compile(SWITCHBENCH_SYSTEMC_LINKS ${CMAKE_CURRENT_BINARY_DIR}/systemc_link
  SOURCES ${CMAKE_CURRENT_LIST_DIR}/systemc_link.cc
  LINK_LIBRARIES ${switchbench_systemc} CXX_STANDARD 17 OUTPUT_VARIABLE switchbench_link_output)
if(NOT SWITCHBENCH_SYSTEMC_LINKS)
  if(switchbench_link_output MATCHES "sc_api_version")
    message(FATAL_ERROR "This SystemC was built as another C++ standard than switchbench's C++17, so the two "
      "do not link. Build SystemC with -DCMAKE_CXX_STANDARD=17, or use Debian's libsystemc-dev.")
  endif()
  message(FATAL_ERROR "A minimal SystemC program does not build:\n${switchbench_link_output}")
endif()

add_library(switchbench::systemc INTERFACE IMPORTED GLOBAL)
target_link_libraries(switchbench::systemc INTERFACE ${switchbench_systemc})
