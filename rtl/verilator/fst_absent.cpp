#include <stdexcept>

#include "waves/writer.hpp"

namespace switchbench::rtl {

std::unique_ptr<WaveWriter> open_fst(const std::string& /*path*/) {
  throw std::invalid_argument(
      "FST needs Verilator and zlib (zlib1g-dev) when switchbench is built; write a .vcd file instead");
}

}  // namespace switchbench::rtl
