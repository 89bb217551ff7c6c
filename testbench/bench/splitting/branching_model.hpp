#pragma once

#include <switchbench/models/blocks/occupancy_meter.hpp>
#include <switchbench/models/fabric_stepper.hpp>
#include <switchbench/testbench/driver.hpp>
#include <switchbench/testbench/sinks.hpp>

#include "run/bench.hpp"
#include "sources/marker.hpp"

namespace switchbench::testbench {

/// A plan's fabric and source, stepped one slot at a time, with a stack of saved states to return to.
class BranchingModel {
 public:
  struct Step {
    const std::vector<Port>& losers;
    double overflow;  ///< The fraction of the buffers above the overflow threshold.
  };

  /// Why the plan cannot be split; empty if it can. It elaborates the fabric, so call it in a child process.
  [[nodiscard]] static std::string obstacle(const Plan& plan);

  /// Elaborates the model. `salt` is mixed into every random seed.
  BranchingModel(const Plan& plan, const RareStates& rare, std::uint64_t salt);

  void try_entry(const RareStates::Entry& entry, double offset) { source_->try_entry(entry, offset); }
  Step step();
  /// The fabric's pressure with the packets that the running bursts will bring, and without them.
  [[nodiscard]] std::pair<double, double> pressures();
  [[nodiscard]] int rarity() const { return has_rare_states_ ? source_->rarity() : 0; }
  [[nodiscard]] bool has_overflow() const { return meter_ != nullptr; }
  [[nodiscard]] std::uint64_t backlog() const {
    return stepper_->queued_copies() + stepper_->waiting_copies();
  }

  /// See models::FabricStepper.
  void save();
  void branch(std::uint64_t salt);
  void resume();

 private:
  struct Saved {
    std::unique_ptr<Source> source;
    Slots slot;
  };

  void look_ahead();
  void rewind();

  Instruments instruments_;
  BuiltFabric fabric_;
  std::unique_ptr<BranchingSource> source_;
  Marker marker_;                   // It draws independently for each packet, so all paths share it.
  std::unique_ptr<Driver> driver_;  // The driver and sinks only bind the sockets.
  std::unique_ptr<Sinks> sinks_;
  std::unique_ptr<models::FabricStepper> stepper_;
  const models::blocks::OccupancyMeter* meter_ = nullptr;  // null without a threshold

  const Traffic& traffic_;
  bool has_rare_states_;
  bool crowds_;                        // several packets may come in a slot, not in bursts
  std::vector<double> output_shares_;  // by output, the mean copies of an offered packet
  std::vector<double> output_means_;   // by output, the mean packets left in running bursts
  std::vector<double> copy_chances_;   // by k, the probability that a packet has copy k
  const models::Outlook empty_outlook_;
  models::Outlook outlook_;

  Slots slot_{1};
  std::vector<Arrival> arrivals_;
  std::vector<Saved> saved_;
  std::size_t depth_ = 0;
};

}  // namespace switchbench::testbench
