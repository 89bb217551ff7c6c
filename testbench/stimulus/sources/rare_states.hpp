#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <switchbench/testbench/traffic.hpp>

#include "sources/samplers.hpp"

namespace switchbench::testbench {

/// The states that a scenario's sources are seldom in: a burst from a quiet input, a packet or a burst for a
/// rare destination, a rare state of an MMPP. A run of ordinary length may meet none, though they cause most
/// of the loss.
///
/// States are grouped with those of like probability, length and rate, and are rare if the whole group is.
/// A state's rarity is r if its group has a probability of about 2^-r, and 0 if it is not rare.
class RareStates {
 public:
  /// A way into a rare state. It is tried at the times of a Poisson process, and does nothing if the source
  /// cannot take it then.
  struct Entry {
    /// Of one of the input's processes.
    struct Move {
      std::size_t process;
      std::size_t from;
      std::size_t to;
    };

    Port input;
    Port output;  ///< Of the burst or packet that begins, unless this is a move.
    std::optional<Move> move;
  };
  /// The entries that add the same rarity.
  struct Entries {
    int rarity;
    double rate;  ///< Tries a slot, of them all.
    std::vector<Entry> all;
    DiscreteSampler pick;
  };
  struct Group {
    int rarity = 0;
    double probability = 0;
    double visits = 0;   ///< A slot.
    double packets = 0;  ///< That it sends a slot, averaged over all time.
  };

  explicit RareStates(const Traffic& traffic);
  [[nodiscard]] static const RareStates& none();

  [[nodiscard]] const std::vector<Group>& groups() const { return groups_; }
  [[nodiscard]] const std::vector<Entries>& entries() const { return entries_; }

  [[nodiscard]] int of_output(Port input, Port output) const {
    return outputs_.empty() ? 0 : outputs_[input][output];
  }
  [[nodiscard]] int of_state(Port input, std::size_t process, std::size_t state) const {
    return states_.empty() ? 0 : states_[input][process][state];
  }
  /// The share of an input's bursts or packets that are for its rare outputs.
  [[nodiscard]] double rare_share(Port input) const { return rare_shares_.empty() ? 0 : rare_shares_[input]; }
  /// `traffic`, routed to the outputs that are not rare.
  [[nodiscard]] Traffic without_rare_outputs(Traffic traffic) const;

 private:
  RareStates() = default;
  void find_entries(const Traffic& traffic);

  std::vector<Group> groups_;
  std::vector<Entries> entries_;
  std::vector<std::vector<std::uint8_t>> outputs_;     // by input and output
  std::vector<std::vector<std::vector<int>>> states_;  // by input, process and state
  std::vector<double> rare_shares_;
};

/// The groups alone. That is cheaper than a RareStates, which for light traffic has an entry for each pair of
/// ports.
[[nodiscard]] std::vector<RareStates::Group> rare_groups(const Traffic& traffic);

/// Packets a slot, with each of the input's processes in its fastest state.
[[nodiscard]] double peak_rate(const InputTraffic& input);

}  // namespace switchbench::testbench
