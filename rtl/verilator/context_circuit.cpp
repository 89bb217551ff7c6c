#include <verilated.h>

#include "cmake/verilated_circuit.hpp"

namespace switchbench::rtl {

ContextCircuit::ContextCircuit()
    : previous_(Verilated::threadContextp()), context_(std::make_unique<VerilatedContext>()) {
  context_->threads(1);  // By default, a context starts a thread for every core.
  context_->randReset(power_up_seed != 0 ? 2 : 0);
  if (power_up_seed != 0) context_->randSeed(power_up_seed);
  leave();  // A new context makes itself the current one.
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

}  // namespace switchbench::rtl
