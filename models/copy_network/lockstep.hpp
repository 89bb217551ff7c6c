#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include <switchbench/tlm/units.hpp>

#include "common/report.hpp"

namespace switchbench::models::copy_network {

/// Holds what `block`'s RTL answered in `cycle` against its model, and reports the first difference.
struct Lockstep {
  const sc_core::sc_object& block;
  Cycles cycle;

  void compare(const char* signal, std::uint32_t rtl, std::uint32_t model) const {
    if (rtl == model) return;
    report_fault(block, "lockstep",
                 "cycle " + std::to_string(cycle.count()) + ", " + signal + " is " + std::to_string(rtl) +
                     " in the RTL and " + std::to_string(model) + " in the model");
  }

  template <class Value>
  void compare(const char* signal, const std::vector<Value>& rtl, const std::vector<Value>& model) const {
    if (rtl == model) return;
    const auto [in_rtl, in_model] = std::mismatch(rtl.begin(), rtl.end(), model.begin());
    compare(("port " + std::to_string(in_rtl - rtl.begin()) + ": " + signal).c_str(), *in_rtl, *in_model);
  }
};

}  // namespace switchbench::models::copy_network
