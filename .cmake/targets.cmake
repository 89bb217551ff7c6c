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
