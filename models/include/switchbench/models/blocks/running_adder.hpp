#pragma once

#include <switchbench/models/blocks/block.hpp>
#include <switchbench/rtl/running_adder.hpp>

namespace switchbench::models::blocks {

/// Decides which requests for copies a slot serves.
class AdderInterface : public Interface {
 public:
  using Setup = rtl::AdderSetup;

  /// `requests` are copies by input, 0 if idle. At most `capacity` are granted. The result is valid until the
  /// next call.
  virtual const rtl::AdderGrants& grant(Cycles cycle, const std::vector<std::uint16_t>& requests,
                                        std::uint32_t capacity) = 0;
};

/// Sums the requests in service order and grants those that fit. Once the sum passes the capacity, no later
/// input is served. Its state is the input at which the next sum starts.
class RunningAdder : public Stateful<Block<AdderInterface>, Port> {
 public:
  RunningAdder(const sc_core::sc_module_name& name, const Setup& setup);

  /// Rotate, a level of the prefix tree a cycle, grant, rotate back.
  [[nodiscard]] Cycles latency_cycles() const override;
  const rtl::AdderGrants& grant(Cycles cycle, const std::vector<std::uint16_t>& requests,
                                std::uint32_t capacity) override;

 private:
  void decide(const std::vector<std::uint16_t>& requests, std::uint32_t capacity);
  [[gnu::cold]] void publish(Cycles cycle, const std::vector<std::uint16_t>& requests, Port start);

  Setup setup_;
  rtl::AdderGrants grants_;
  const Signal& start_;
  const Signal& request_;
  const Signal& sum_;
  const Signal& grant_;
};

}  // namespace switchbench::models::blocks
