// mutants            lists the variants of the RTL, each with its block
// mutants NAME ...   is switchbench, with that variant in its block's place

#include <cstring>
#include <iostream>

#include <user_rtl.hpp>

#include <switchbench/testbench/command_line.hpp>

#include "cosim/kinds_with.hpp"

int sc_main(int argc, char* argv[]) {
  for (const switchbench::rtl::Implementation* variant : user_rtl::all) {
    if (argc == 1) {
      std::cout << variant->name << ' ' << variant->block << '\n';
    } else if (std::strcmp(argv[1], variant->name) == 0) {
      return switchbench::testbench::run_command_line(argc - 1, argv + 1,
                                                      switchbench::test::kinds_with(*variant));
    }
  }
  return argc == 1 ? 0 : 2;
}
