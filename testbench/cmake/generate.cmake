# Sources of the testbench that are written from the contents of its folders.

function(switchbench_add_generated group name text)
  set(file ${CMAKE_CURRENT_BINARY_DIR}/generated/${name}.cpp)
  # Copied only if different, so that configuring again rebuilds nothing.
  file(WRITE ${file}.new "${text}")
  file(COPY_FILE ${file}.new ${file} ONLY_IF_DIFFERENT)
  target_sources(switchbench_${group} PRIVATE ${file})
  set_source_files_properties(${file} PROPERTIES COMPILE_OPTIONS -O0)
endfunction()

# Defines `std::vector<type> name()`. Each file that matches `pattern` defines a function of its own name
# that returns one element, so adding a fabric or a command edits no other file.
function(switchbench_register group name type header pattern)
  file(GLOB files CONFIGURE_DEPENDS ${pattern})
  foreach(file ${files})
    cmake_path(GET file STEM entry)
    string(APPEND declarations "${type} ${entry}();\n")
    string(APPEND calls "${entry}(), ")
  endforeach()
  switchbench_add_generated(${group} ${name} "#include \"${header}\"
namespace switchbench::testbench {
${declarations}std::vector<${type}> ${name}() { return {${calls}}; }
}
")
endfunction()

# Defines `std::vector<EmbeddedFile> name()` with the text files that match the patterns.
function(switchbench_embed group name)
  file(GLOB files CONFIGURE_DEPENDS ${ARGN})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  foreach(file ${files})
    cmake_path(GET file STEM LAST_ONLY stem)
    file(READ ${file} text)
    string(APPEND entries "{\"${stem}\", R\"embedded(${text})embedded\"},\n")
  endforeach()
  switchbench_add_generated(${group} ${name} "#include \"files/embedded.hpp\"
namespace switchbench::testbench {
std::vector<EmbeddedFile> ${name}() { return {${entries}}; }
}
")
endfunction()
