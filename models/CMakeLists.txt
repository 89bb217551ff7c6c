switchbench_layer(models)
switchbench_join(switchbench_models)
target_link_libraries(switchbench_models PUBLIC switchbench::tlm switchbench::rtl)
