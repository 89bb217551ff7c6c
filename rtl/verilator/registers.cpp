// Verilator documents no way to list a model's public signals: in 5.006, VPI cannot enter a generate block.
// So this reads its table of scopes, and is built only where it compiles.
#include <verilated.h>
#include <verilated_syms.h>

#include "cmake/verilated_circuit.hpp"

namespace switchbench::rtl {
namespace {

/// From Verilator 5.034 on.
template <class Variable>
auto width_of(const Variable& variable, int /*preferred*/) -> decltype(variable.entBits(), std::uint32_t{}) {
  return variable.entBits();
}

template <class Variable>
std::uint32_t width_of(const Variable& variable, long /*otherwise*/) {
  return static_cast<std::uint32_t>(variable.packed().elements());
}

}  // namespace

std::vector<Net> ContextCircuit::registers() {
  std::vector<Net> nets;
  for (const auto& [path, scope] : *context_->scopeNameMap()) {
    if (scope->varsp() == nullptr) continue;
    const std::string full_path = path;
    const std::size_t dot = full_path.find('.');
    const std::string below_top = dot == std::string::npos ? "" : full_path.substr(dot + 1);
    for (const auto& [name, variable] : *scope->varsp()) {
      const bool is_vector =
          variable.udims() == 0 && variable.vltype() >= VLVT_UINT8 && variable.vltype() <= VLVT_WDATA;
      if (!is_vector || variable.isParam()) continue;
      nets.push_back({below_top, name, width_of(variable, 0), variable.datap()});
    }
  }
  return nets;
}

}  // namespace switchbench::rtl
