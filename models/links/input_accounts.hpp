#pragma once

#include <algorithm>
#include <vector>

#include <switchbench/models/linked_fabric.hpp>

namespace switchbench::models::links {

/// Counts the cells that a switch holds for each lane (an input and class), from their arrival until their
/// packet has left. A lane with pause fills its own `pause_above` cells, then its share of the pool, and then
/// its headroom. Departures free the headroom first.
class InputAccounts {
 public:
  InputAccounts(const LinkConfig& config, Port inputs, Port outputs, std::uint32_t classes)
      : pause_above_(config.pause_above),
        resume_below_(config.resume_below),
        alpha_(config.pause_alpha),
        free_(config.pool),
        free_headroom_(config.shared_headroom.value_or(~0U)) {
    for (std::uint32_t lane = 0; lane < inputs * classes; ++lane) {
      const FlowControl control = config.control[lane % classes];
      accounts_.push_back({control, config.headroom_at(lane / classes), 0, 0,
                           std::vector<std::int64_t>(control != FlowControl::none ? outputs : 0)});
    }
  }

  /// Whether packets with this flow control must be passed to `admit` and `release`.
  [[nodiscard]] bool counts(FlowControl control) const { return control != FlowControl::none || alpha_ != 0; }

  /// Counts an arrival's cells. Returns false, and counts nothing, if there is no room.
  [[nodiscard]] bool admit(std::uint32_t lane, Port output, std::uint32_t cells) {
    Account& own = accounts_[lane];
    if (own.control == FlowControl::none && cells > free_) return false;
    const std::uint32_t spill = own.control == FlowControl::pause ? spill_of(own, cells) : 0;
    if (own.in_headroom + spill > own.headroom || spill > free_headroom_) return false;
    change(own, output, cells, spill);
    return true;
  }

  void release(std::uint32_t lane, Port output, std::uint32_t cells) {
    Account& own = accounts_[lane];
    change(own, output, -std::int64_t{cells}, -std::int64_t{std::min(cells, own.in_headroom)});
  }

  [[nodiscard]] bool must_pause(std::uint32_t lane) const { return accounts_[lane].in_headroom != 0; }
  [[nodiscard]] bool may_resume(std::uint32_t lane) const {
    return !must_pause(lane) && accounts_[lane].held < resume_below_ + share();
  }

  /// The output for which the lane holds the most cells. The lane must have flow control.
  [[nodiscard]] Port fullest_output(std::uint32_t lane) const {
    const std::vector<std::int64_t>& held = accounts_[lane].by_output;
    return static_cast<Port>(std::max_element(held.begin(), held.end()) - held.begin());
  }

 private:
  struct Account {
    FlowControl control;
    std::uint32_t headroom;
    std::uint32_t held;
    std::uint32_t in_headroom;
    std::vector<std::int64_t> by_output;
  };

  [[nodiscard]] std::int64_t share() const {
    return static_cast<std::int64_t>(alpha_ * static_cast<double>(free_));
  }
  [[nodiscard]] std::int64_t in_pool(const Account& own) const {
    if (own.control != FlowControl::pause) return own.control == FlowControl::none ? own.held : 0;
    return std::max<std::int64_t>(own.held - own.in_headroom - pause_above_, 0);
  }
  /// How many of an arrival's cells go into the headroom.
  [[nodiscard]] std::uint32_t spill_of(const Account& own, std::uint32_t cells) const {
    if (own.in_headroom != 0) return cells;
    const std::int64_t room = pause_above_ + std::min(share(), in_pool(own) + free_) - own.held;
    return cells - static_cast<std::uint32_t>(std::clamp<std::int64_t>(room, 0, cells));
  }

  void change(Account& own, Port output, std::int64_t cells, std::int64_t in_headroom) {
    free_ += in_pool(own);
    own.held = static_cast<std::uint32_t>(own.held + cells);
    own.in_headroom = static_cast<std::uint32_t>(own.in_headroom + in_headroom);
    free_ -= in_pool(own);
    free_headroom_ -= in_headroom;
    if (own.control != FlowControl::none) own.by_output[output] += cells;
  }

  std::int64_t pause_above_;
  std::int64_t resume_below_;
  double alpha_;
  std::int64_t free_;  // cells left in the pool
  std::int64_t free_headroom_;
  std::vector<Account> accounts_;
};

}  // namespace switchbench::models::links
