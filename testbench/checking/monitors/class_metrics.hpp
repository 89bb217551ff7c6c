#pragma once

#include <vector>

#include <switchbench/analytic/services.hpp>
#include <switchbench/models/linked_fabric.hpp>
#include <switchbench/testbench/result.hpp>

#include "laws/link_laws.hpp"
#include "monitors/observer.hpp"
#include "monitors/tallies.hpp"

namespace switchbench::testbench {

/// "class2.delay" for class 2's "delay".
[[nodiscard]] std::string of_class(std::size_t traffic_class, const std::string& metric);
/// The class, if a metric's name begins with one, and the rest of the name.
[[nodiscard]] std::pair<std::optional<std::size_t>, std::string> split_class(const std::string& metric);

/// The ledger's observer for a run with classes, bytes, links or flows. It keeps their metrics and a
/// timeline, and feeds the links' laws.
class ClassMetrics final : public Observer {
 public:
  struct Setup {
    analytic::services::Switch promised;
    models::LinkedFabric* links = nullptr;  ///< If null, no link laws are checked.
    const models::blocks::OccupancyMeter* meter = nullptr;
    Slots timeline;  ///< How much of the run's start to keep.
    double cycle_ns = 1;
    bool sized =
        false;  ///< Packets are in bytes or of several cells, and loads count their time on the line.
  };

  /// The name of every metric that this class can add.
  [[nodiscard]] static std::vector<std::string> metric_names();

  ClassMetrics(const models::Fabric& fabric, Setup setup, PacketTable& packet_table, Breaches& breaches);

  void offered(Record& record, const Arrival& arrival) override;
  void entered(const Record& record, Ticks time) override;
  void left(const Record& record, const Exit& exit) override;
  void dropped(const Record& record, std::uint32_t copy, Port destination, Ticks time) override;

  /// The metrics point to this object. For sized packets, they include `throughput` and `offered_load`.
  void add_metrics(std::vector<Metric>& metrics) const;
  /// The histograms, each with the name of its mean's metric.
  [[nodiscard]] std::vector<std::pair<std::string, const DelayHistogram*>> distributions() const;
  [[nodiscard]] Timeline timeline() const;
  [[nodiscard]] std::vector<analytic::laws::Promise> promises() const;
  [[nodiscard]] const Setup& setup() const { return setup_; }

 private:
  struct Volume {
    std::uint64_t packets = 0;
    std::uint64_t bytes = 0;
    std::uint64_t cells = 0;  ///< Of all copies.
    Ticks time = 0;           ///< On the inputs' lines.

    void add(const Volume& more) {
      *this = {packets + more.packets, bytes + more.bytes, cells + more.cells, time + more.time};
    }
  };
  /// The totals of one class, or of all.
  struct Tally {
    Volume offered;
    Volume delivered;
    double dropped = 0;
    double dropped_at_input = 0;
    Sums delay;
    std::int64_t held = 0;        ///< Cells in the core.
    std::int64_t cell_slots = 0;  ///< Add `held` times the slot to get the occupancy's integral.
  };
  struct Input {
    Volume offered;
    Volume delivered;
  };
  struct Track {
    std::vector<double> cells;
    std::vector<double> stopped;
  };

  [[nodiscard]] std::int64_t slot_of(Ticks time) const { return static_cast<std::int64_t>(time / slot_); }
  [[nodiscard]] Volume volume_of(const Record& record) const {
    return {1, record.size, std::uint64_t{framing_.cells(record.size)} * record.fanout,
            static_cast<Ticks>(framing_.line_ticks(record.size, record.input)) * record.fanout};
  }
  /// In slots.
  [[nodiscard]] double line_time(const Volume& volume) const {
    return static_cast<double>(volume.time) / static_cast<double>(slot_);
  }
  /// The sum of all classes if `traffic_class` is empty.
  [[nodiscard]] Tally tally_of(std::optional<std::size_t> traffic_class) const;
  void track(std::size_t traffic_class, std::int64_t before);
  void hold(const Record& record, std::int64_t sign, std::int64_t slot);
  void add_metrics_of(std::optional<std::size_t> traffic_class, std::vector<Metric>& metrics) const;
  void add_line_metrics(std::optional<std::size_t> traffic_class, std::vector<Metric>& metrics) const;
  void add_link_metrics(std::optional<std::size_t> traffic_class, std::vector<Metric>& metrics) const;

  Setup setup_;
  analytic::services::Framing framing_;
  std::size_t classes_;
  Ticks slot_;
  Ticks pipeline_;
  Ticks core_pipeline_;
  double slot_ns_;
  double pipeline_ns_;
  std::optional<LinkLaws> links_;

  std::vector<Tally> by_class_;
  std::vector<Input> by_input_;
  std::vector<DelayHistogram> delays_;  // by class
  std::int64_t step_;
  std::vector<Track> tracks_;
};

}  // namespace switchbench::testbench
