# Build-time script: Verilates one module at several widths and writes a single C++ file that holds them
# all and defines their Implementation. SETTINGS names the file of variables that use_rtl.cmake wrote.
cmake_minimum_required(VERSION 3.22)
include("${SETTINGS}")

# Sets `result` to the initialisers of a Net for each port declared in a model's header.
function(list_ports header result)
  file(READ "${header}" text)
  string(REGEX MATCHALL "VL_(IN|OUT)(8|16|64|W)?\\(&[A-Za-z0-9_]+,[0-9]+,[0-9]+" ports "${text}")
  set(nets "")
  foreach(port IN LISTS ports)
    string(REGEX MATCH "&(.+),(.+),(.+)" ignored "${port}")
    math(EXPR bits "${CMAKE_MATCH_2} - ${CMAKE_MATCH_3} + 1")
    string(APPEND nets "    {\"${CMAKE_MATCH_1}\", ${bits}, &model_->${CMAKE_MATCH_1}},\n")
  endforeach()
  set(${result} "${nets}" PARENT_SCOPE)
endfunction()

cmake_path(GET output PARENT_PATH folder)
set(code "#include \"${CMAKE_CURRENT_LIST_DIR}/verilated_circuit.hpp\"\n")
set(inputs "")
# Adds the module with that many ports, and with any further arguments, to `code`, `<kind>_cases` and `inputs`.
function(add_model kind ports)
  set(model V${prefix}_${ports}_${kind})
  file(REMOVE_RECURSE "${folder}/${model}")
  # Localised variables are zeroed in every cycle, which makes an idle pipeline stage cost more than its work.
  execute_process(
    COMMAND "${verilator}" --cc --assert --no-timing -fno-localize --x-assign 0 --x-initial unique -Wno-fatal
      --prefix ${model} --Mdir "${folder}/${model}" --top-module ${top} -GPorts=${ports} ${ARGN} ${arguments}
    RESULT_VARIABLE status)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "Verilator rejected ${top} with Ports = ${ports} ${ARGN}")
  endif()

  file(GLOB sources "${folder}/${model}/*.cpp")
  # Nothing is precompiled here, so the rule of one precompiled header to a file does not apply.
  string(APPEND code "#undef VL_PCH_INCLUDED\n")
  foreach(source IN LISTS sources)
    string(APPEND code "#include \"${source}\"\n")
  endforeach()
  list_ports("${folder}/${model}/${model}.h" nets)
  set(class "switchbench::rtl::VerilatedCircuit<${model}>")
  string(APPEND code "template <> std::vector<switchbench::rtl::Net> ${class}::ports() {\n"
    "  return list({\n${nets}  });\n}\n")
  string(APPEND ${kind}_cases "    if (ports == ${ports}) circuit = new ${class};\n")

  # Verilator's own list of what it read covers included files and modules found on the search path.
  file(READ "${folder}/${model}/${model}__ver.d" rule)
  string(REGEX REPLACE "^.* : " "" rule "${rule}")
  string(REGEX MATCHALL "[^ \n]+" words "${rule}")
  foreach(word IN LISTS words)
    if(IS_ABSOLUTE "${word}" AND EXISTS "${word}" AND NOT IS_DIRECTORY "${word}")
      list(APPEND inputs "${word}")
    endif()
  endforeach()
  foreach(variable code ${kind}_cases inputs)
    set(${variable} "${${variable}}" PARENT_SCOPE)
  endforeach()
endfunction()

# A wide lane is one std::uint16_t of the driver's vectors. A narrow one is what would be synthesized.
foreach(ports IN LISTS widths)
  if(block STREQUAL "arbiter")
    add_model(wide ${ports})
    continue()
  endif()
  add_model(wide ${ports} -GWidth=16)
  if(NOT narrow_up_to OR ports LESS_EQUAL narrow_up_to)
    set(bits 2)
    set(lanes 1)
    while(lanes LESS ports)
      math(EXPR lanes "2 * ${lanes}")
      math(EXPR bits "${bits} + 1")
    endwhile()
    add_model(narrow ${ports} -GWidth=${bits})
  endif()
endforeach()

set(makers "")
foreach(kind wide narrow)
  string(APPEND makers "  []([[maybe_unused]] std::uint32_t ports) {
    switchbench::rtl::Circuit* circuit = nullptr;
${${kind}_cases}    return std::unique_ptr<switchbench::rtl::Circuit>(circuit);
  },
")
endforeach()

list(GET widths 0 least)
list(GET widths -1 most)
string(APPEND code "namespace ${namespace} {
extern const switchbench::rtl::Implementation ${symbol};
const switchbench::rtl::Implementation ${symbol}{\"${name}\", \"${block}\", ${least}, ${most}, \"${how_to_widen}\",
${makers}};
}
")
list(REMOVE_DUPLICATES inputs)
list(JOIN inputs " " inputs)
string(REPLACE " " "\\ " escaped_output "${output}")
file(WRITE "${output}.d" "${escaped_output}: ${inputs}\n")
file(WRITE "${output}" "${code}")
