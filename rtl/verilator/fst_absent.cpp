#include <stdexcept>

#include "waves/writer.hpp"

namespace switchbench::rtl {

std::unique_ptr<WaveWriter> open_fst(const std::string& /*path*/) {
  throw std::invalid_argument(
      "this switchbench was built without FST, which needs zlib and a Verilator before 5.050; write a .vcd "
      "file, "
      "which GTKWave's vcd2fst converts");
}

}  // namespace switchbench::rtl
