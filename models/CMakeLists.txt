switchbench_layer(models)
target_link_libraries(switchbench_models PUBLIC switchbench::tlm switchbench::rtl)
