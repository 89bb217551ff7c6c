#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <systemc>

#include <switchbench/tlm/clock.hpp>

namespace switchbench::models {

/// Reports that `block` broke a rule of the hardware, as a SystemC error with the id "switchbench/<check>".
/// The testbench ends the run and fails the check of that name.
void report_fault(const sc_core::sc_object& block, const std::string& check, const std::string& what);

/// Reports a "lockstep" fault: `signal`, such as "port 2: grant", differs in `cycle`.
void report_mismatch(const sc_core::sc_object& block, Cycles cycle, const std::string& signal,
                     const std::string& rtl, const std::string& model);

/// The same for the first lane in which they differ, if any.
template <class Value>
void compare_lanes(const sc_core::sc_object& block, Cycles cycle, const char* signal,
                   const std::vector<Value>& rtl, const std::vector<Value>& model) {
  if (rtl == model) return;
  const auto [in_rtl, in_model] = std::mismatch(rtl.begin(), rtl.end(), model.begin());
  report_mismatch(block, cycle, "port " + std::to_string(in_rtl - rtl.begin()) + ": " + signal,
                  std::to_string(*in_rtl), std::to_string(*in_model));
}

/// Throws ConfigError unless a slot has the `needed` cycles. `failure` says what would not happen within one.
void require_slot(const Clock& clock, Cycles needed, const std::string& failure);

}  // namespace switchbench::models
