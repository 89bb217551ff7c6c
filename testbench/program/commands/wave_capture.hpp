#pragma once

#include <optional>
#include <string>
#include <vector>

#include <switchbench/rtl/waves.hpp>

#include "commands/common.hpp"

namespace switchbench::testbench {

/// The --waves options, and the file that they ask for. It must outlive the simulation.
class WaveCapture {
 public:
  [[nodiscard]] static std::vector<Option> options();

  /// Throws InputError.
  explicit WaveCapture(const Invocation& invocation);

  /// Null without --waves. Throws InputError.
  [[nodiscard]] rtl::Waves* open(const Clock& clock);

  /// Completes the file and notes it in `result`. Returns why it could not be written; "" if it was.
  [[nodiscard]] std::string finish(const Clock& clock, Result& result);

 private:
  std::optional<rtl::WavesSetup> setup_;
  std::optional<rtl::Waves> waves_;
};

}  // namespace switchbench::testbench
