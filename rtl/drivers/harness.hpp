#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <random>

#include <switchbench/rtl/implementation.hpp>

#include "drivers/instance.hpp"

namespace switchbench::rtl {

/// Runs an RTL block for a driver, which needs each answer at once. Other instances, the *followers*, get the
/// same slots under other conditions and must give the same answers. Before the run, a few have other
/// power-up states and narrow lanes, and get random slots. During the run, if the latency is longer than a
/// slot, one has its slots really overlap.
class Harness {
 public:
  using Random = std::mt19937;
  /// Sets the inputs to those of a random slot.
  using Randomise = std::function<void(Random&, Buses&)>;

  /// Takes the narrowest circuit that has `inputs` and `outputs`, from `options` or else from `linked`.
  Harness(const Implementation& linked, const DriverOptions& options, std::uint32_t inputs,
          std::uint32_t outputs);

  [[nodiscard]] std::uint32_t lanes() const { return lanes_; }
  /// log2(lanes).
  [[nodiscard]] std::uint32_t levels() const { return static_cast<std::uint32_t>(__builtin_ctz(lanes_)); }
  [[nodiscard]] std::uint32_t latency() const { return latency_; }

  /// A bus with a value per lane; and one with a bit per lane, packed 16 to a value.
  [[nodiscard]] Bus by_lane(const char* name, Bus::Kind kind, std::uint32_t used) const {
    return {name, kind, Bus::by_lane, std::vector<std::uint16_t>(lanes_), used};
  }
  [[nodiscard]] Bus bit_a_lane(const char* name, Bus::Kind kind) const {
    return {name, kind, std::min(lanes_, 16U), std::vector<std::uint16_t>((lanes_ + 15) / 16),
            (lanes_ + 15) / 16};
  }

  /// Powers the block up and measures its latency. Unless it is `pipelined`, a slot waits for the last one's
  /// answer.
  void start(Buses ports, bool pipelined, const Randomise& randomise);

  Buses buses;
  /// Throws std::invalid_argument unless there is a value for each lane in use.
  void set(std::size_t bus, const std::vector<std::uint16_t>& values);
  void get(std::size_t bus, std::vector<std::uint16_t>& values) const {
    values.assign(buses[bus].values.begin(),
                  buses[bus].values.begin() + static_cast<std::ptrdiff_t>(buses[bus].used));
  }

  /// Presents the inputs in `cycle`, and leaves the outputs in `buses`. Throws RtlError, as does `fail`.
  void transact(std::uint64_t cycle);
  [[noreturn]] void fail(std::uint64_t cycle, const std::string& what) const { leader_->fail(cycle, what); }

 private:
  struct Follower {
    Instance instance;
    std::string conditions;
    std::deque<std::pair<std::uint64_t, Buses>> expected = {};

    void follow(std::uint64_t cycle, const Buses& answered);
  };

  /// Seed 0 starts the registers at 0. Nothing if there is no narrow circuit.
  [[nodiscard]] std::optional<Instance> power_up(std::uint64_t seed, bool narrow, bool noisy) const;
  void test_before_run(const Randomise& randomise, std::uint32_t spacing);

  const Implementation& implementation_;
  DriverOptions options_;
  std::uint32_t lanes_;
  std::uint32_t latency_ = 0;
  std::optional<Instance> leader_;
  std::optional<Follower> overlapped_;
  // The reference instance's fault in a trial, reported if the run does not soon fail by itself.
  std::string trial_fault_;
  std::uint64_t slots_ = 0;
};

}  // namespace switchbench::rtl
