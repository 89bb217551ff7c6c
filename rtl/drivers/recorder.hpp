#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <switchbench/rtl/waves.hpp>

#include "cmake/circuit.hpp"

namespace switchbench::rtl {

/// Copies a circuit's nets to a Waves. It reports only what differs from its own last sample, so slots that
/// the driver runs one after another, but whose cycles overlap, add up to the picture of a full pipeline.
class Recorder {
 public:
  Recorder(Waves& waves, const std::string& scope, const std::vector<Net>& nets, std::uint32_t lanes);

  /// Begins a slot that spans these cycles; call it before the slot's inputs are written.
  void begin(std::uint64_t first, std::uint64_t last);
  void sample(std::uint64_t cycle);
  /// Samples the cycle of an answer. The idle cycles after it run only when the next slot comes, so this also
  /// shows `valid_o` falling.
  void show_answer(std::uint64_t cycle);
  /// Until the next `begin`.
  void pause() { recording_ = false; }

 private:
  /// A net, or a part of one that is shown by itself.
  struct Probe {
    Waves::Signal signal;
    const std::uint8_t* data;
    std::uint32_t bytes;
    std::uint64_t last = 0;

    [[nodiscard]] std::uint64_t read() const;
  };

  void add(const std::string& scope, const Net& net, std::uint32_t lanes);
  void open(std::uint64_t since);

  Waves& waves_;
  std::vector<Probe> probes_;
  std::size_t valid_ = 0;  // the probe of valid_o
  bool recording_ = false;
  bool opened_ = false;
};

}  // namespace switchbench::rtl
