# Defines switchbench::systemc from Accellera's CMake package if there is one, otherwise from pkg-config.
# If it cannot, it sets `problem` to the reason.
function(_switchbench_find_systemc problem)
  set(${problem} "" PARENT_SCOPE)
  if(TARGET switchbench::systemc)
    return()
  endif()

  if(NOT TARGET SystemC::systemc)
    find_package(SystemCLanguage CONFIG QUIET)
  endif()
  set(systemc SystemC::systemc)
  if(NOT TARGET SystemC::systemc)
    find_package(PkgConfig QUIET)
    if(PKG_CONFIG_FOUND)
      pkg_check_modules(SWITCHBENCH_PC QUIET IMPORTED_TARGET GLOBAL systemc>=2.3.3)
    endif()
    set(systemc PkgConfig::SWITCHBENCH_PC)
  endif()
  if(NOT TARGET ${systemc})
    set(${problem} "SystemC 2.3.3 or later was not found. Install libsystemc-dev and pkgconf, or add your \
SystemC's prefix to CMAKE_PREFIX_PATH." PARENT_SCOPE)
    return()
  endif()

  # SystemC links only with code of the C++ standard that it was built as.
  try_compile(SWITCHBENCH_SYSTEMC_LINKS ${CMAKE_CURRENT_BINARY_DIR}/systemc_link
    SOURCES ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/systemc_link.cc
    LINK_LIBRARIES ${systemc} CXX_STANDARD 17 OUTPUT_VARIABLE output)
  if(SWITCHBENCH_SYSTEMC_LINKS)
    add_library(switchbench::systemc INTERFACE IMPORTED GLOBAL)
    target_link_libraries(switchbench::systemc INTERFACE ${systemc})
    # SystemC's own way for code of a later standard to use its C++17 interface, and so to link.
    target_compile_definitions(switchbench::systemc INTERFACE SC_CPLUSPLUS=201703L)
  elseif(output MATCHES "sc_api_version")
    set(${problem} "This SystemC was built as another C++ standard than switchbench's C++17, so the two do \
not link. Build SystemC with -DCMAKE_CXX_STANDARD=17, or use Debian's libsystemc-dev." PARENT_SCOPE)
  else()
    set(${problem} "A minimal SystemC program does not build:\n${output}" PARENT_SCOPE)
  endif()
endfunction()
