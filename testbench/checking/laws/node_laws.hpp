#pragma once

#include <functional>
#include <optional>

#include <switchbench/analytic/laws.hpp>
#include <switchbench/models/slotted_fabric.hpp>

namespace switchbench::testbench {

/// Hands a slotted fabric's record to the laws of its one or two stages, until the first breach.
class NodeLaws final : private tlm::tlm_analysis_if<models::SlotRecord> {
 public:
  using OnBreach = std::function<void(const analytic::laws::Breach&)>;

  NodeLaws(const std::vector<analytic::Architecture>& stages, models::SlottedFabric& fabric,
           OnBreach on_breach);

  [[nodiscard]] bool has_judged_order() const { return first_ && first_->has_judged_order(); }

 private:
  using Cell = analytic::laws::Cell;

  void write(const models::SlotRecord& record) override;
  void note_arrivals(const models::SlotRecord& record);
  void judge_departures(const models::SlotRecord& record, std::int64_t slot);
  void copy(const std::vector<models::SlotRecord::Cell>& from, std::vector<Cell>& to) const;

  bool serves_arrival_slot_;
  std::uint8_t last_lane_;
  OnBreach on_breach_;
  std::optional<analytic::laws::SlottedLaws> first_;
  std::optional<analytic::laws::SlottedLaws> second_;
  analytic::laws::Slot slot_;
  analytic::laws::Slot second_slot_;
};

}  // namespace switchbench::testbench
