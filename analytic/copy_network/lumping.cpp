#include "copy_network/lumping.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "copy_network/clustering.hpp"

// The constants here set only the resolution of the grid. Flows between its cells are always the exact
// stationary ones of the chain that is being lumped.

namespace switchbench::analytic::copy_network {
namespace {

constexpr std::size_t work_bins = 36;
constexpr std::size_t holds = 5;
constexpr std::size_t longest_split_hold = 2;
/// A stall of one class lasts this many times longer than one of the class below.
constexpr double stall_ratio = 6;

/// Bin 0 is no work. The rest are a sixth of a packet wide at first, and then widen geometrically.
std::size_t work_bin(double packets) {
  if (packets < 1e-3) return 0;
  std::size_t bin = 1;
  for (double edge = 1.5; bin + 1 < work_bins && edge <= 6 * packets; ++bin) {
    edge += std::max(1.0, std::floor(0.2 * edge));
  }
  return bin;
}

/// `slowdown` is how many times rarer a slot with room for the head is than one with any room.
std::size_t stall_class(double slowdown) {
  std::size_t stall = 0;
  for (double edge = stall_ratio / 2; stall + 1 < holds && edge <= slowdown; edge *= stall_ratio) ++stall;
  return stall;
}

std::size_t cell_of(std::size_t hold, double work) { return hold * work_bins + work_bin(work); }

}  // namespace

Lumping::Lumping(const HeadOfLine& head, const std::vector<Band>& bands, std::size_t most_states)
    : cell_weight_(holds * work_bins), cell_work_(holds * work_bins) {
  classify_sizes(head);
  for (const Band& band : bands) place_on_grid(head, band);
  merge_cells(head.split(), most_states);
}

void Lumping::classify_sizes(const HeadOfLine& head) {
  const Pmf& fanout = head.fanout();
  const double packet = mean(fanout);
  class_of_.resize(fanout.size());
  for (const std::size_t size : head.sizes()) {
    const SizeClass own{stall_class(head.progress(1) / head.progress(size)),
                        static_cast<double>(size) / packet};
    if (classes_.empty() ||
        cell_of(own.hold, own.work) != cell_of(classes_.back().hold, classes_.back().work)) {
      classes_.push_back(own);
    }
    SizeClass& joined = classes_.back();
    joined.probability += fanout[size];
    if (fanout[size] > 0) joined.work += (own.work - joined.work) * fanout[size] / joined.probability;
    class_of_[size] = classes_.size() - 1;
  }
}

void Lumping::place_on_grid(const HeadOfLine& head, const Band& band) {
  const Room& room = head.room();
  const std::size_t first_label = labels_.size();
  const double behind_head = band.packets - 1;
  const auto work_at = [&](const SizeClass& own, std::size_t state) {
    return room.work[state] + (band.idle() ? 0 : behind_head + own.work);
  };
  const auto hold_at = [&](const SizeClass& own, std::size_t state) {
    if (band.idle()) return room.hold[state];
    if (!head.split()) return std::max(room.hold[state], own.hold);
    return std::min(longest_split_hold, room.hold[state] + static_cast<std::size_t>(behind_head));
  };
  for (const SizeClass& own : classes_) {
    std::vector<std::size_t>& cells = labels_.emplace_back();
    for (std::size_t state = 0; state < room.states(); ++state) {
      cells.push_back(cell_of(hold_at(own, state), work_at(own, state)));
    }
  }
  for (const std::size_t size : head.sizes()) {
    for (std::size_t state = 0; state < room.states(); ++state) {
      const std::size_t cell = labels_[first_label + class_of_[size]][state];
      cell_weight_[cell] += band.all[size][state];
      cell_work_[cell] += band.all[size][state] * work_at(classes_[class_of_[size]], state);
    }
  }
}

void Lumping::merge_cells(bool split, std::size_t most_states) {
  // With few states, keeping the stalls apart would leave too few for the work.
  const bool by_stalls = !split && most_states >= 12;
  const double hold_spacing = by_stalls ? 8 : 0.7;  // In work bins.
  std::vector<Cluster> clusters;
  for (std::size_t cell = 0; cell < cell_weight_.size(); ++cell) {
    if (cell_weight_[cell] < 1e-14) continue;
    const std::size_t row = cell / work_bins;
    const auto hold = static_cast<double>(row);
    // A rare cell still counts for much if it lasts long.
    const double weight =
        (cell_weight_[cell] + cell_work_[cell]) * (by_stalls ? std::pow(stall_ratio, hold) : 1);
    clusters.push_back({{cell}, weight, static_cast<double>(cell % work_bins), hold_spacing * hold});
  }

  std::vector<std::size_t> state_of(cell_weight_.size());  // The cells left out join the emptiest state.
  for (const Cluster& cluster : merged(std::move(clusters), most_states, 2e-3)) {
    double weight = 0;
    double work = 0;
    for (const std::size_t cell : cluster.cells) {
      state_of[cell] = states_.states();
      weight += cell_weight_[cell];
      work += cell_work_[cell];
    }
    states_.stationary.push_back(weight);
    states_.work.push_back(work / weight);
    states_.hold.push_back(static_cast<std::size_t>(std::lround(cluster.y / hold_spacing)));
  }
  for (std::vector<std::size_t>& cells : labels_) {
    for (std::size_t& cell : cells) cell = state_of[cell];
  }
}

}  // namespace switchbench::analytic::copy_network
