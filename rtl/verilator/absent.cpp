// Stands in for the Verilated blocks in a build without them.

#include "cmake/circuit.hpp"

namespace switchbench::rtl::linked {

const Implementation running_adder{"running_adder", "running-adder", 0, 0, "", nullptr};
const Implementation banyan{"banyan", "banyan", 0, 0, "", nullptr};
const Implementation arbiter{"arbiter", "arbiter", 0, 0, "", nullptr};

}  // namespace switchbench::rtl::linked
