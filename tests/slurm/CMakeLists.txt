# A Slurm task starts the program's own file, so this test needs the real one. .ci/checks/slurm uses a real cluster.
add_test(NAME Slurm.SweepsThroughAMockCluster COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/mock_test.sh $<TARGET_FILE:switchbench>)
