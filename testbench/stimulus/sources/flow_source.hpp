#pragma once

#include <deque>

#include "sources/packet_sampler.hpp"
#include "traffic/sizes.hpp"

namespace switchbench::testbench {

/// Flows: each a number of cells or bytes for one output. An input sends the packets of its flows in turn, at
/// its line's rate, whatever becomes of them.
class FlowSource final : public Source {
 public:
  /// The order in which an input of an all-to-all sends to its outputs.
  enum class Order { staggered, random };

  /// A row of a file of flows.
  struct Listed {
    std::int64_t slot;
    std::uint64_t size;
    Port input;
    Port output;
    std::optional<std::uint8_t> traffic_class;
  };

  struct Setup {
    std::optional<SizeDistribution> sizes =
        {};  ///< Of flows that come at random, alone or as the background.
    double scale = 1;
    double rate = 0;  ///< Of those a slot, at an input with the fastest line.
    std::optional<std::uint8_t> traffic_class = {};
    Order order = Order::staggered;
    Traffic background = {};                            ///< If it has inputs.
    std::optional<std::uint8_t> background_class = {};  ///< Of a background of flows.
    std::uint32_t flows_per_sender = 1;
    std::vector<Listed> listed = {};  ///< In the order of their starts.

    /// Flows that come at random, a slot.
    [[nodiscard]] double flow_rate(const Traffic& traffic) const;
    /// Packets a slot, of all the inputs and with the background. The traffic's own rates take every packet
    /// to be of the mean size, which a flow's are not.
    [[nodiscard]] double packet_rate(const Traffic& traffic) const;
    /// Whether one period may differ from another.
    [[nodiscard]] bool is_random(const Traffic& traffic) const {
      return sizes || traffic.background > 0 || order == Order::random ||
             (traffic.classes.size() > 1 && !traffic_class);
    }
  };
  /// Reports that the last packet of an incast, an all-to-all or a flow has left or been dropped. The
  /// background traffic reports no completions.
  struct Completion {
    Ticks start;
    Ticks end;
    std::uint8_t traffic_class;
    bool lost;  ///< Whether any of its packets was dropped.
  };

  /// Reports the end of each single flow, including those within an incast or an all-to-all.
  struct FlowEnd {
    Completion whole;
    std::uint64_t size;
    Port input;
    Port output;
  };

  std::function<void(const Completion&)> on_completion;
  std::function<void(const FlowEnd&)> on_flow_end;

  FlowSource(const Traffic& traffic, std::shared_ptr<const Setup> setup, const SourceSetup& source);

  /// A flow's packets have this size, but for its last.
  [[nodiscard]] std::uint32_t packet_size() const { return largest_; }
  /// No flow is smaller or larger.
  [[nodiscard]] Range<std::uint64_t> flow_sizes() const;

  void generate(std::vector<Arrival>& arrivals) override;
  Slots skip_idle() override;
  [[nodiscard]] bool exhausted() const override;
  void on_delivery(const Fate& packet) override { end(packet, false); }
  void on_drop(const Fate& packet) override { end(packet, true); }

 private:
  friend class BranchingFlows;

  /// A table whose items keep their index until they are freed.
  template <class Item>
  struct Places {
    std::vector<Item> items;
    std::vector<std::uint32_t> free;

    std::uint32_t add(const Item& item) {
      if (free.empty()) {
        items.push_back(item);
        return static_cast<std::uint32_t>(items.size() - 1);
      }
      const std::uint32_t place = free.back();
      free.pop_back();
      items[place] = item;
      return place;
    }
  };
  /// The flows that complete together, such as those of one incast.
  struct Job {
    Completion whole;
    std::uint64_t open = 0;  ///< Flows.
  };
  /// A packet's label is its flow's place, plus 1.
  struct Flow {
    Completion whole;
    std::uint64_t size;
    Port input;
    Port output;
    std::optional<std::uint32_t> job;
    std::uint64_t unsent = size;
    std::uint64_t under_way = 0;  ///< Packets.
  };
  struct Input {
    std::deque<std::uint32_t> flows;  ///< That have more to send.
    std::int64_t free_at = 0;
    double next_flow = 0;  ///< Slots.
  };

  /// Slots until an input's next random flow.
  double draw_gap(Port input);
  /// A Completion that starts now, in the given class or else a random one.
  Completion opening(std::optional<std::uint8_t> traffic_class);
  void begin_flow(const Flow& flow);
  void begin_flow(std::uint32_t job, Port input, Port output, std::uint64_t size);
  void begin_random_flow(Port input);
  void begin_flows();
  void begin_all_to_all(std::uint32_t job, Port input);
  void send(Port input, std::vector<Arrival>& arrivals);
  void end(const Fate& packet, bool lost);

  std::shared_ptr<const Traffic> traffic_;
  std::shared_ptr<const Setup> setup_;
  std::shared_ptr<Source> background_;
  std::uint32_t largest_;  // a packet's size, in the unit of the flows'
  Random random_;
  PacketSampler outputs_;
  DiscreteSampler classes_;
  std::vector<Input> inputs_;
  Places<Job> jobs_;
  Places<Flow> flows_;
  std::uint64_t sending_ = 0;  // flows
  std::size_t next_listed_ = 0;
  std::int64_t slot_ = 0;
};

/// The same flows for a run that is split. Their packets come with their classes and sizes.
std::unique_ptr<BranchingSource> branching_flows(const Traffic& traffic,
                                                 std::shared_ptr<const FlowSource::Setup> setup,
                                                 std::uint64_t seed);

}  // namespace switchbench::testbench
