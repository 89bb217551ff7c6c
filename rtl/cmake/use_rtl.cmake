# switchbench_use_rtl, documented in docs/reference/rtl.md. This folder and ../sv may be moved, together.
include_guard(GLOBAL)
cmake_policy(VERSION 3.22)

# Sets the cache variables SWITCHBENCH_VERILATOR and, if it is found, SWITCHBENCH_VERILATOR_INCLUDE and
# SWITCHBENCH_VERILATOR_VERSION. Verilator's own CMake package runs twenty compiler checks and makes a dozen
# translation units of each model, so it is not used.
function(_switchbench_find_verilator)
  find_program(SWITCHBENCH_VERILATOR verilator HINTS ENV VERILATOR_ROOT PATH_SUFFIXES bin)
  if(NOT SWITCHBENCH_VERILATOR)
    return()
  endif()
  execute_process(COMMAND "${SWITCHBENCH_VERILATOR}" --getenv VERILATOR_ROOT
    OUTPUT_VARIABLE root OUTPUT_STRIP_TRAILING_WHITESPACE)
  execute_process(COMMAND "${SWITCHBENCH_VERILATOR}" --version OUTPUT_VARIABLE version)
  string(REGEX MATCH "[0-9]+\\.[0-9]+" version "${version}")
  set(SWITCHBENCH_VERILATOR_INCLUDE "${root}/include" "${root}/include/vltstd" CACHE INTERNAL "")
  set(SWITCHBENCH_VERILATOR_VERSION "${version}" CACHE INTERNAL "")
endfunction()

# Sets `result` to the powers of two from 2 up to the first that holds `ports`.
function(_switchbench_widths ports setting result)
  if(NOT ports MATCHES "^[1-9][0-9]*$" OR ports GREATER 1024)
    message(FATAL_ERROR "${setting} must be a number from 1 to 1024, not '${ports}'")
  endif()
  set(width 2)
  set(widths 2)
  while(width LESS ports)
    math(EXPR width "2 * ${width}")
    list(APPEND widths ${width})
  endwhile()
  set(${result} ${widths} PARENT_SCOPE)
endfunction()

# Compiles `source`, which is Verilator's code or includes it, as part of `target`, with any further
# arguments as compiler options.
function(_switchbench_add_verilated_source target source)
  target_sources(${target} PRIVATE "${source}")
  set(options -w ${ARGN})
  foreach(folder IN LISTS SWITCHBENCH_VERILATOR_INCLUDE)
    list(APPEND options "-isystem${folder}")
  endforeach()
  set_source_files_properties("${source}" TARGET_DIRECTORY ${target} PROPERTIES
    COMPILE_OPTIONS "${options}" COMPILE_DEFINITIONS VL_TIME_CONTEXT SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# Adds the rule that Verilates a module into one C++ file, and sets `verilated` to that file's path.
function(_switchbench_verilate target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "BLOCK;TOP;NAME;NAMESPACE;SYMBOL;HOW_TO_WIDEN;NARROW_UP_TO"
    "WIDTHS;SOURCES;ARGUMENTS")
  string(MAKE_C_IDENTIFIER "${target}_${arg_NAMESPACE}_${arg_SYMBOL}" id)
  string(MD5 hash "${id}")
  string(SUBSTRING ${hash} 0 6 hash)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/verilated/${arg_SYMBOL}_${hash}")
  set(output "${folder}/models.inc")
  cmake_path(SET library NORMALIZE "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../sv")
  # That version's dataflow optimiser miscompiles some arbiter trees, such as OpenTitan's.
  if(arg_BLOCK STREQUAL "arbiter" AND NOT target STREQUAL "switchbench_rtl" AND
      SWITCHBENCH_VERILATOR_VERSION STREQUAL "5.006")
    list(APPEND arg_ARGUMENTS -fno-dfg)
  endif()
  file(CONFIGURE OUTPUT "${folder}/settings.cmake" @ONLY CONTENT [==[
set(verilator [[@SWITCHBENCH_VERILATOR@]])
set(arguments [[@arg_ARGUMENTS@;-y;@library@;@arg_SOURCES@]])
set(output [[@output@]])
set(widths @arg_WIDTHS@)
set(narrow_up_to @arg_NARROW_UP_TO@)
set(top @arg_TOP@)
set(prefix @hash@)
set(name @arg_NAME@)
set(block @arg_BLOCK@)
set(namespace @arg_NAMESPACE@)
set(symbol @arg_SYMBOL@)
set(how_to_widen [[@arg_HOW_TO_WIDEN@]])
]==])
  set(script "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/verilate.cmake")
  add_custom_command(OUTPUT "${output}"
    COMMAND "${CMAKE_COMMAND}" "-DSETTINGS=${folder}/settings.cmake" -P "${script}"
    DEPENDS "${script}" "${folder}/settings.cmake" ${arg_SOURCES}
    DEPFILE "${output}.d" COMMENT "Verilating ${arg_NAME}" VERBATIM)
  add_custom_target(${id} DEPENDS "${output}")
  add_dependencies(${target} ${id})
  set(verilated "${output}" PARENT_SCOPE)
endfunction()

# On the first call for a target, gives it one source that holds all its RTL, since Verilator's headers
# cost more to compile than a small module does, and the header that declares the named implementations.
function(_switchbench_prepare_target target)
  get_target_property(files ${target} SWITCHBENCH_RTL_FILES)
  if(files)
    return()
  endif()
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/verilated/${target}")
  set(files "$<TARGET_PROPERTY:${target},SWITCHBENCH_RTL_FILES>")
  set(names "$<TARGET_PROPERTY:${target},SWITCHBENCH_RTL_NAMES>")
  set(declare "extern const switchbench::rtl::Implementation ")
  file(GENERATE OUTPUT "${folder}/user_rtl.cpp" CONTENT "#include \"$<JOIN:${files},\"\n#include \">\"\n")
  file(GENERATE OUTPUT "${folder}/user_rtl.hpp" CONTENT "#pragma once
#include <switchbench/rtl/implementation.hpp>
namespace user_rtl {
$<$<BOOL:${names}>:${declare}$<JOIN:${names},$<SEMICOLON>\n${declare}>$<SEMICOLON>
inline const switchbench::rtl::Implementation* const all[] = {&$<JOIN:${names},$<COMMA> &>}$<SEMICOLON>>
}
")
  _switchbench_add_verilated_source(${target} "${folder}/user_rtl.cpp" -O1)
  target_include_directories(${target} SYSTEM PRIVATE "${folder}")
  set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES switchbench::rtl)
endfunction()

# Stops unless the Verilator at hand is the one whose run-time is in the library.
function(_switchbench_require_verilator)
  get_target_property(built_with switchbench::rtl SWITCHBENCH_VERILATOR_VERSION)
  if(NOT built_with)
    message(FATAL_ERROR "switchbench_use_rtl: switchbench was built without RTL. "
      "Install Verilator 5 and build it with -DSWITCHBENCH_RTL=ON.")
  endif()
  _switchbench_find_verilator()
  if(NOT SWITCHBENCH_VERILATOR OR NOT SWITCHBENCH_VERILATOR_VERSION STREQUAL built_with)
    message(FATAL_ERROR "switchbench_use_rtl needs Verilator ${built_with}, which switchbench was built "
      "with. Install it, or give its path with -DSWITCHBENCH_VERILATOR=PATH.")
  endif()
endfunction()

function(switchbench_use_rtl)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "TARGET;BLOCK;TOP;NAME;MAX_PORTS;PORTS"
    "SOURCES;INCLUDE_DIRS;VERILATOR_ARGS")
  if(arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "switchbench_use_rtl: unknown arguments: ${arg_UNPARSED_ARGUMENTS}")
  endif()
  foreach(key TARGET BLOCK TOP SOURCES)
    if(NOT arg_${key})
      message(FATAL_ERROR "switchbench_use_rtl: ${key} is missing")
    endif()
  endforeach()
  if(NOT TARGET ${arg_TARGET})
    message(FATAL_ERROR "switchbench_use_rtl: there is no target '${arg_TARGET}'")
  endif()
  if(NOT arg_BLOCK MATCHES "^(running-adder|banyan|arbiter)$")
    message(FATAL_ERROR "switchbench_use_rtl: BLOCK is running-adder, banyan or arbiter, not '${arg_BLOCK}'")
  endif()
  _switchbench_require_verilator()

  if(DEFINED arg_PORTS AND DEFINED arg_MAX_PORTS)
    message(FATAL_ERROR "switchbench_use_rtl: give PORTS or MAX_PORTS, not both")
  elseif(DEFINED arg_PORTS)
    set(setting PORTS)
    _switchbench_widths("${arg_PORTS}" "switchbench_use_rtl: PORTS" widths)
    list(GET widths -1 widths)
  else()
    set(setting MAX_PORTS)
    if(NOT DEFINED arg_MAX_PORTS)
      set(arg_MAX_PORTS 128)
    endif()
    _switchbench_widths("${arg_MAX_PORTS}" "switchbench_use_rtl: MAX_PORTS" widths)
  endif()

  if(DEFINED arg_NAME)
    if(NOT arg_NAME MATCHES "^[A-Za-z_][A-Za-z0-9_]*$" OR arg_NAME STREQUAL "all")
      message(FATAL_ERROR "switchbench_use_rtl: NAME must be a C++ identifier other than 'all'")
    endif()
    set(definition NAME ${arg_NAME} NAMESPACE user_rtl SYMBOL ${arg_NAME})
  else()
    # From a static library, the linker might take the built-in block first, and say nothing.
    get_target_property(type ${arg_TARGET} TYPE)
    if(NOT type MATCHES "^(EXECUTABLE|SHARED_LIBRARY|MODULE_LIBRARY)$")
      message(FATAL_ERROR "switchbench_use_rtl: without NAME, TARGET must be the program that is linked")
    endif()
    string(REPLACE "-" "_" symbol ${arg_BLOCK})
    set(definition NAME ${arg_TOP} NAMESPACE switchbench::rtl::linked SYMBOL ${symbol})
  endif()

  set(sources "")
  foreach(source IN LISTS arg_SOURCES)
    cmake_path(ABSOLUTE_PATH source NORMALIZE)
    list(APPEND sources "${source}")
  endforeach()
  set(arguments ${arg_VERILATOR_ARGS})
  foreach(folder IN LISTS arg_INCLUDE_DIRS)
    cmake_path(ABSOLUTE_PATH folder NORMALIZE)
    list(APPEND arguments -y "${folder}")
  endforeach()

  _switchbench_verilate(${arg_TARGET} BLOCK ${arg_BLOCK} TOP ${arg_TOP} ${definition} WIDTHS ${widths}
    HOW_TO_WIDEN "give switchbench_use_rtl ${setting} " SOURCES ${sources} ARGUMENTS ${arguments})
  _switchbench_prepare_target(${arg_TARGET})
  set_property(TARGET ${arg_TARGET} APPEND PROPERTY SWITCHBENCH_RTL_FILES "${verilated}")
  set_property(TARGET ${arg_TARGET} APPEND PROPERTY SWITCHBENCH_RTL_NAMES ${arg_NAME})
endfunction()
