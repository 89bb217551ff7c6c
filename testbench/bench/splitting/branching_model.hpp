#pragma once

#include <switchbench/models/blocks/occupancy_meter.hpp>
#include <switchbench/models/rehearsal.hpp>
#include <switchbench/testbench/driver.hpp>
#include <switchbench/testbench/sinks.hpp>

#include "run/bench.hpp"
#include "sources/marker.hpp"

namespace switchbench::testbench {

/// A plan's own fabric and source, stepped a slot at a time, with a stack of states to return to.
class BranchingModel {
 public:
  struct Step {
    const std::vector<Port>& losers;
    double overflow;  ///< The share of the buffers.
  };

  /// Why the plan cannot be split; empty if it can. It builds the fabric, so it is for a child process.
  [[nodiscard]] static std::string obstacle(const Plan& plan);

  /// Elaborates, and draws all its random numbers by `salt`.
  BranchingModel(const Plan& plan, const RareStates& rare, std::uint64_t salt);

  void try_entry(const RareStates::Entry& entry, double offset) { source_->try_entry(entry, offset); }
  Step step();
  /// With the traffic's outlook, and without.
  [[nodiscard]] std::pair<double, double> pressures();
  [[nodiscard]] int rarity() const { return has_rare_states_ ? source_->rarity() : 0; }
  [[nodiscard]] bool has_overflow() const { return meter_ != nullptr; }
  [[nodiscard]] std::uint64_t backlog() const {
    return rehearsal_->queued_copies() + rehearsal_->waiting_copies();
  }

  /// As those of models::Rehearsal.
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
  Marker marker_;                   // It has no memory, so all the paths share it.
  std::unique_ptr<Driver> driver_;  // These two only bind the sockets.
  std::unique_ptr<Sinks> sinks_;
  std::unique_ptr<models::Rehearsal> rehearsal_;
  const models::blocks::OccupancyMeter* meter_ = nullptr;  // null without a threshold

  const Traffic& traffic_;
  bool has_rare_states_;
  bool crowds_;                        // packets come several to a slot, and not in bursts
  std::vector<double> output_shares_;  // copies for each output, of a packet from any input
  std::vector<double> output_means_;   // of the running bursts' rests
  std::vector<double> copy_chances_;   // that a packet has copy k
  const models::Outlook calm_;
  models::Outlook outlook_;

  Slots slot_{1};
  std::vector<Arrival> arrivals_;
  std::vector<Saved> saved_;
  std::size_t depth_ = 0;
};

}  // namespace switchbench::testbench
