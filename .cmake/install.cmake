# `cmake --install`, the CMake package and the Debian package.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/switchbench)
set(data_dir ${CMAKE_INSTALL_DATADIR}/switchbench)

# An export a layer, so that a user needs only the dependencies of those they ask for.
foreach(layer ${layers})
  install(TARGETS switchbench_${layer} EXPORT ${layer} INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  file(GLOB headers ${layer}/include ${layer}/*/include)
  list(TRANSFORM headers APPEND /)
  install(DIRECTORY ${headers} TYPE INCLUDE)
  install(EXPORT ${layer} NAMESPACE switchbench:: FILE ${layer}-targets.cmake DESTINATION ${package_dir})
endforeach()

if(SWITCHBENCH_SYSTEMC)
  install(TARGETS switchbench EXPORT program)
  install(EXPORT program NAMESPACE switchbench:: FILE program-targets.cmake DESTINATION ${package_dir})
  set(page ${PROJECT_BINARY_DIR}/switchbench.1)
  set(completion ${PROJECT_BINARY_DIR}/switchbench.bash)
  install(CODE "
    execute_process(COMMAND \"$<TARGET_FILE:switchbench>\" manual OUTPUT_FILE \"${page}\" COMMAND_ERROR_IS_FATAL ANY)
    execute_process(COMMAND \"$<TARGET_FILE:switchbench>\" completion OUTPUT_FILE \"${completion}\" COMMAND_ERROR_IS_FATAL ANY)")
  install(FILES ${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${completion} RENAME switchbench DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install(DIRECTORY rtl/cmake rtl/sv DESTINATION ${data_dir}/rtl)
  install(DIRECTORY tlm/cmake/ DESTINATION ${package_dir})
  install(FILES testbench/cmake/ctest.cmake DESTINATION ${package_dir})
endif()
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

configure_package_config_file(.cmake/switchbench-config.cmake.in switchbench-config.cmake
  INSTALL_DESTINATION ${package_dir} PATH_VARS data_dir)
write_basic_package_version_file(switchbench-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/switchbench-config.cmake ${PROJECT_BINARY_DIR}/switchbench-config-version.cmake
  DESTINATION ${package_dir})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "switchbench maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Switch fabrics as SystemC modules, with Verilated RTL and a scoreboard.
This package holds the program, the libraries with their headers, and the RTL.")
if(SWITCHBENCH_SYSTEMC)
  # The program's libraries are found from the program; these are what linking the static libraries needs.
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libsystemc-dev, pkgconf, libfmt-dev, libtomlplusplus-dev, libpcap-dev, zlib1g-dev")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, g++, verilator")
endif()
include(CPack)
