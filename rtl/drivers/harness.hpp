#pragma once

#include <cstdint>
#include <cstring>
#include <memory>
#include <string>
#include <vector>

#include <switchbench/rtl/implementation.hpp>

#include "cmake/circuit.hpp"
#include "drivers/recorder.hpp"

namespace switchbench::rtl {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "ports are copied to and from Verilator as bytes");

/// Bits in each lane of a by-port vector: the `Width` parameter that the blocks are Verilated with.
inline constexpr std::uint32_t lane_width = 16;

/// A port of at most 16 bits.
class ScalarPort {
 public:
  explicit ScalarPort(const Net& net) : bytes_(static_cast<std::uint8_t*>(net.data)), wide_(net.width > 8) {}

  void write(std::uint32_t value) {
    bytes_[0] = static_cast<std::uint8_t>(value);
    if (wide_) bytes_[1] = static_cast<std::uint8_t>(value >> 8);
  }
  [[nodiscard]] std::uint16_t read() const {
    return static_cast<std::uint16_t>(wide_ ? bytes_[0] | bytes_[1] << 8 : bytes_[0]);
  }

 private:
  std::uint8_t* bytes_;
  bool wide_;
};

/// A by-port vector, of which the first `count` lanes are in use.
class LanePort {
 public:
  LanePort(const Net& net, std::uint32_t count) : data_(net.data), count_(count) {}

  /// Throws std::invalid_argument unless there is a value for each lane in use.
  void write(const std::vector<std::uint16_t>& values);
  void read(std::vector<std::uint16_t>& values) const {
    values.resize(count_);
    std::memcpy(values.data(), data_, count_ * sizeof(std::uint16_t));
  }

 private:
  void* data_;
  std::uint32_t count_;
};

/// Owns a circuit and works the ports that every block has: clock, reset and the two valid strobes.
class Harness {
 public:
  /// Takes the narrowest circuit that has `inputs` and `outputs`, from `options` or else from `linked`.
  Harness(const Implementation& linked, const DriverOptions& options, std::uint32_t inputs,
          std::uint32_t outputs);

  [[nodiscard]] std::uint32_t lanes() const { return lanes_; }
  /// log2(lanes).
  [[nodiscard]] std::uint32_t levels() const { return static_cast<std::uint32_t>(__builtin_ctz(lanes_)); }
  [[nodiscard]] std::uint32_t latency() const { return latency_; }

  /// These throw std::invalid_argument if the module has no such port.
  [[nodiscard]] const Net& port(const char* name, std::uint32_t width) const;
  [[nodiscard]] ScalarPort scalar(const char* name, std::uint32_t width = 1) const;
  [[nodiscard]] LanePort by_lane(const char* name, std::uint32_t count) const;

  /// Measures the latency with the inputs as they stand, and leaves the block freshly reset.
  void start();

  /// Calls `present` to set the inputs of `cycle`, clocks the block until it answers, and calls `collect`.
  template <class Present, class Collect>
  void transact(std::uint64_t cycle, Present present, Collect collect) {
    if (recorder_) recorder_->begin(cycle, cycle + latency_ + 1);
    present();
    await_answer(cycle);
    collect();
    if (recorder_) record_tail(cycle + latency_);
  }

  /// Throws RtlError.
  [[noreturn]] void fail(std::uint64_t cycle, const std::string& what) const;

 private:
  void tick(std::uint64_t cycle);
  void reset();
  void await_answer(std::uint64_t cycle);
  void record_tail(std::uint64_t cycle);

  const Implementation& implementation_;
  std::uint32_t lanes_;
  std::unique_ptr<Circuit> circuit_;
  std::vector<Net> ports_;
  ScalarPort clock_, reset_n_, valid_in_, valid_out_;
  std::uint32_t latency_ = 0;
  std::unique_ptr<Recorder> recorder_;
};

}  // namespace switchbench::rtl
