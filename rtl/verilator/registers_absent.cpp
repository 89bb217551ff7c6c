#include "cmake/verilated_circuit.hpp"

namespace switchbench::rtl {

std::vector<Net> ContextCircuit::registers() { return {}; }

}  // namespace switchbench::rtl
