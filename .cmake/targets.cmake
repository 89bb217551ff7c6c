# How the project's own targets are declared.

# Builds every generated header, so that the linters can run without a full build.
add_custom_target(switchbench_generated)

function(switchbench_compile_options target)
  set_target_properties(${target} PROPERTIES CXX_STANDARD 17 CXX_STANDARD_REQUIRED ON CXX_EXTENSIONS OFF)
  # No fused multiply-add: a seed must give the same run on every compiler and processor.
  # No merging of neighbouring fields into vectors: a wide load of narrow stores stalls, several times a packet.
  target_compile_options(${target} PRIVATE -Wall -Wextra -ffp-contract=off -fno-tree-slp-vectorize
    $<$<BOOL:${SWITCHBENCH_WERROR}>:-Werror>)
endfunction()

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS .cmake/unoptimised.txt)
file(STRINGS ${CMAKE_CURRENT_LIST_DIR}/unoptimised.txt switchbench_unoptimised REGEX "^[^#]")
foreach(path IN LISTS switchbench_unoptimised)
  if(NOT EXISTS ${PROJECT_SOURCE_DIR}/${path})
    message(FATAL_ERROR ".cmake/unoptimised.txt lists ${path}, which does not exist")
  endif()
endforeach()

# Declares <target>_alone, which nothing depends on. It gives editors and .ci/checks/alone a command for each file.
function(switchbench_alone target)
  add_library(${target}_alone OBJECT EXCLUDE_FROM_ALL ${ARGN})
  foreach(property COMPILE_DEFINITIONS COMPILE_OPTIONS CXX_EXTENSIONS CXX_STANDARD INCLUDE_DIRECTORIES LINK_LIBRARIES)
    get_property(value TARGET ${target} PROPERTY ${property})
    set_property(TARGET ${target}_alone PROPERTY ${property} "${value}")
  endforeach()
endfunction()

# Compiles the target's files of each folder as one, since most of a file's time goes on the headers of SystemC and
# GoogleTest. So the names that are local to a file must differ within its folder. The unoptimised files of a folder
# are a unit of their own; CMake's own unity builds would leave those out. The files after ALONE, which another
# configuration builds, only get a compile command.
function(switchbench_join target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "ALONE")
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source NORMALIZE)
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE path)
    set(unit ${source})
    set(cold "")
    foreach(listed IN LISTS switchbench_unoptimised)
      cmake_path(IS_PREFIX listed ${path} is_listed)
      if(is_listed)
        set(cold -cold)
      endif()
    endforeach()
    if(SWITCHBENCH_JOIN)
      cmake_path(GET path PARENT_PATH folder)
      string(MAKE_C_IDENTIFIER ${folder} folder)
      set(unit ${PROJECT_BINARY_DIR}/joined/${target}/${folder}${cold}.cpp)
      string(APPEND text_${unit} "#include \"${source}\"\n")
    endif()
    if(cold)
      set_source_files_properties(${unit} PROPERTIES COMPILE_OPTIONS -O0)
    endif()
    list(APPEND units ${unit})
  endforeach()
  if(SWITCHBENCH_JOIN)
    # That warning takes every included file for a header.
    set(preamble "#ifndef __clang__\n#pragma GCC diagnostic ignored \"-Wsubobject-linkage\"\n#endif\n")
    list(REMOVE_DUPLICATES units)
    foreach(unit IN LISTS units)
      set(name text_${unit})
      file(CONFIGURE OUTPUT ${unit} CONTENT "${preamble}${${name}}" @ONLY)
    endforeach()
    set_property(TARGET ${target} PROPERTY SOURCES ${units})
    # At the end of the folder's CMakeLists.txt, when the target has all its settings.
    cmake_language(EVAL CODE "cmake_language(DEFER CALL switchbench_alone ${target} [[${sources};${arg_ALONE}]])")
  endif()
endfunction()

# Declares switchbench::<name> from the sources under the current folder, less any named after <name>.
# Headers under include/ are public; the rest are visible to the layer and its tests only.
function(switchbench_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  if(ARGN)
    list(REMOVE_ITEM sources ${ARGN})
  endif()
  set(target switchbench_${name})
  add_library(${target} STATIC ${sources})
  add_library(switchbench::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  switchbench_compile_options(${target})
endfunction()
