#include <verilated.h>
#include <verilated_syms.h>

#include "cmake/verilated_circuit.hpp"

namespace switchbench::rtl {

ContextCircuit::ContextCircuit()
    : previous_(Verilated::threadContextp()), context_(std::make_unique<VerilatedContext>()) {
  context_->threads(1);  // By default, a context starts a thread for every core.
  leave();               // A new context makes itself the current one.
}

ContextCircuit::~ContextCircuit() = default;

std::vector<Net> ContextCircuit::list(std::initializer_list<Pin> pins) {
  std::vector<Net> nets;
  for (const Pin& pin : pins) nets.push_back({"", pin.name, pin.width, pin.data});
  return nets;
}

void ContextCircuit::enter() {
  previous_ = Verilated::threadContextp();
  Verilated::threadContextp(context_.get());
}

void ContextCircuit::leave() { Verilated::threadContextp(previous_); }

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
      const auto width = static_cast<std::uint32_t>(variable.packed().elements());
      nets.push_back({below_top, name, width, variable.datap()});
    }
  }
  return nets;
}

}  // namespace switchbench::rtl
