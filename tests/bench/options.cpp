#include "bench/options.hpp"

#include <regex>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

namespace switchbench::bench {

bool Options::selects(const std::string& name) const {
  try {
    return !only || std::regex_search(name, std::regex(*only));
  } catch (const std::regex_error& error) {
    throw UsageError("--only: " + *only + " is not a regular expression: " + error.what());
  }
}

std::optional<Options> parse_options(int argc, char** argv) {
  Options options;
  CLI::App app("Measures switchbench's speed and memory, and prints Markdown.", "./dev bench");
  app.add_option(
         "--only", options.only,
         "A regular expression for the cases to run. They are named ROW/PORTS after the tables, as in "
         "islip/32 and solver-fifo/8, and memory/ROW, sweep, replications, datacenter, interconnect, "
         "rtl-crossbar, net/speed and, with --booksim, net/NETWORK. A peer and our model of its switch run "
         "together.")
      ->type_name("PATTERN");
  app.add_option("--sim", options.sim, "The program of Stanford's SIM 2.36")->check(CLI::ExistingFile);
  app.add_option("--booksim", options.booksim, "The program of BookSim 2, beside its examples/")
      ->check(CLI::ExistingFile);
  app.add_option("--cnsim", options.cnsim, "The program of chiplet-network-sim")->check(CLI::ExistingFile);
  app.add_option("--program", options.program, "Another build of switchbench")->check(CLI::ExistingFile);
  app.add_option("--earlier", options.earlier, "An earlier switchbench, to run beside this one as a peer")
      ->check(CLI::ExistingFile);
  app.add_option("--repeats", options.repeats, "Runs to take the quickest of")
      ->check(CLI::Range(1, 100))
      ->capture_default_str();
  app.add_option("--seconds", options.seconds, "CPU time for the packets of one run")
      ->check(CLI::Range(0.05, 60.0))
      ->capture_default_str();
  app.footer("Exit status: 0 even if a target is missed, 1 if a run fails or a peer disagrees, 2 bad input.");
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& help) {
    app.exit(help);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what());
  }
  return options;
}

}  // namespace switchbench::bench
