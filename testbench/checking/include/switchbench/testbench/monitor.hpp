#pragma once

#include <memory>

#include <switchbench/models/fabric.hpp>
#include <switchbench/testbench/contract.hpp>
#include <switchbench/testbench/scoreboard.hpp>

namespace switchbench::testbench {

/// Watches a fabric inside a platform of your own. It binds itself to the fabric's sockets and offers its own
/// in their place, and passes every call on at once, so that no timing changes.
///
/// It follows a write by the id in its PacketExtension. A write with no id, or with one that is already in
/// flight, gets a temporary id while it is in the fabric.
class Monitor : public sc_core::sc_module {
 public:
  struct Setup {
    Contract contract = {};
    bool lossless = false;    ///< A drop is a failure.
    Slots warmup = {};        ///< Left out of the figures.
    double precision = 0.05;  ///< The relative half-width of mean delay that makes the result conclusive.
    double time_scale = 0;    ///< Slots over which your traffic stays correlated, such as a burst's length.
  };

  InputSockets in;
  OutputSockets out;

  /// `fabric` outlives the monitor.
  Monitor(const sc_core::sc_module_name& name, models::Fabric& fabric, const Setup& setup);
  ~Monitor() override;

  /// All that has passed so far, held against the rules of a switch, the `predictions` and the `limits`. Call
  /// it between runs of the simulation.
  [[nodiscard]] Result result(const std::vector<Prediction>& predictions = {},
                              const std::vector<Expectation>& limits = {});

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace switchbench::testbench
