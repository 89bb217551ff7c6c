#pragma once

#include <string>

#include <systemc>

namespace switchbench::models {

/// Reports that `block` broke a rule of the hardware, as a SystemC error with the id "switchbench/<check>".
/// The testbench ends the run and fails the check of that name.
void report_fault(const sc_core::sc_object& block, const std::string& check, const std::string& what);

}  // namespace switchbench::models
