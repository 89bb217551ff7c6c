#include <cstdlib>

#include <systemc>

#include <switchbench/testbench/command_line.hpp>

int sc_main(int argc, char* argv[]) { return switchbench::testbench::run_command_line(argc, argv); }

// SystemC's own main, less its banner.
int main(int argc, char* argv[]) {
  setenv("SYSTEMC_DISABLE_COPYRIGHT_MESSAGE", "1", 0);
  return sc_core::sc_elab_and_sim(argc, argv);
}
