get_target_property(verilator_version switchbench_rtl SWITCHBENCH_VERILATOR_VERSION)

# Baselines are recorded without RTL. Those whose fabric has RTL blocks are checked again with them.
file(GLOB baselines CONFIGURE_DEPENDS *.baseline)
foreach(baseline IN LISTS baselines)
  cmake_path(GET baseline STEM name)
  switchbench_add_test(NAME Baseline.${name} BASELINE ${baseline})
  if(name MATCHES "^(copy-network|multicast-switch)")
    set(blocks "[running-adder,banyan]")
  elseif(name MATCHES "round-robin|islip")
    set(blocks arbiter)
  else()
    continue()
  endif()
  if(verilator_version)
    switchbench_add_test(NAME Baseline.${name}.rtl BASELINE ${baseline} SET fabric.rtl=${blocks})
  endif()
endforeach()

# The function's other uses: a scenario by its built-in name, and settings that must reach the program.
switchbench_add_test(NAME AddTest.RunsABuiltInScenario SCENARIO copy-network
  SET fabric.rtl=[] fabric.ports=4 traffic.load=0.3 run.precision=0.05 JUNIT built-in.xml)
switchbench_add_test(NAME AddTest.PassesOnItsSettings BASELINE copy-network-cyclic.baseline SET run.seed=2)
set_tests_properties(AddTest.PassesOnItsSettings PROPERTIES PASS_REGULAR_EXPRESSION "first difference is in cycle")
