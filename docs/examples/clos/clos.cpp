// A routing of your own for a three-stage Clos network: the destination alone picks the middle switch.
#include <switchbench/testbench/command_line.hpp>
#include <switchbench/testbench/network.hpp>

using namespace switchbench;
using namespace switchbench::models::network;

// Every middle switch is on a shortest path. From there on there is one way.
Routing by_destination(const Topology& topology) {
  return {[shortest = shortest_path(topology)](const Position& at, std::vector<Step>& steps) {
    shortest.steps(at, steps);
    steps = {steps[at.destination % steps.size()]};
  }};
}

int sc_main(int argc, char* argv[]) {
  return testbench::run_command_line(argc, argv,
                                     {testbench::network_with({{"by-destination", by_destination}})});
}
