#include <algorithm>
#include <limits>

#include "services/core_law.hpp"

namespace switchbench::analytic::services {
namespace {

class MemoryLaw final : public CoreLaw {
 public:
  explicit MemoryLaw(const Switch& promised)
      : switch_(promised),
        classes_(promised.classes()),
        queues_(promised.outputs * classes_),
        outputs_(promised.outputs),
        leads_(promised.weights.empty() ? 0 : queues_.size() * classes_),
        largest_(classes_) {
    switch_.weights.resize(classes_);
  }

  // The order of a slot's arrivals is free. Each finds at least the room that is left after all of them, and
  // at most the room that there was before any.
  void judge(std::int64_t slot, const std::vector<Arrival>& arrivals,
             const std::vector<Packet>& sent) override {
    for (const auto& [packet, dropped] : arrivals) {
      if (!dropped && !has_room(packet, cells(packet)))
        breach("buffer", packet, slot, "{} was stored beyond its queue's limit");
    }
    for (const auto& [packet, dropped] : arrivals) {
      if (dropped) continue;
      queue(packet).since.push_back(slot);
      most_cells_ = std::max(most_cells_, cells(packet));
      hold(packet, cells(packet));
      if (!fits(packet, 0)) breach("buffer", packet, slot, "{} was stored although there was no room");
    }
    for (const auto& [packet, dropped] : arrivals) {
      if (dropped && has_room(packet, cells(packet)))
        breach("buffer", packet, slot, "{} was dropped although there was room");
    }
    for (const Packet& packet : sent) {
      judge_service(packet, slot);
      queue(packet).since.pop_front();
      hold(packet, -cells(packet));
    }
  }

 private:
  struct Queue {
    std::deque<std::int64_t> since;
    std::int64_t cells = 0;
  };
  struct Output {
    std::int64_t free_at = 0;
    std::int64_t lossy_cells = 0;
  };

  [[nodiscard]] std::int64_t cells(const Packet& packet) const { return switch_.framing.cells(packet.bytes); }
  [[nodiscard]] Queue& queue(const Packet& packet) {
    return queues_[packet.output * classes_ + packet.traffic_class];
  }
  [[nodiscard]] bool is_reserved(const Packet& packet) const {
    return switch_.reserved != 0 && switch_.control[packet.traffic_class] != Switch::Control::none;
  }
  [[nodiscard]] std::int64_t lossy_room() const {
    return std::int64_t{*switch_.cells} - switch_.reserved - lossy_cells_;
  }

  void hold(const Packet& packet, std::int64_t change) {
    queue(packet).cells += change;
    if (is_reserved(packet)) return;
    outputs_[packet.output].lossy_cells += change;
    lossy_cells_ += change;
  }
  [[nodiscard]] bool fits(const Packet& packet, std::int64_t more) const {
    if (!switch_.cells || is_reserved(packet)) return true;
    return more <= lossy_room() &&
           (!switch_.share || outputs_[packet.output].lossy_cells + more <= *switch_.share);
  }
  [[nodiscard]] bool has_room(const Packet& packet, std::int64_t more) {
    return fits(packet, more) &&
           (switch_.alphas.empty() || is_reserved(packet) ||
            static_cast<double>(queue(packet).cells) <
                switch_.alphas[packet.traffic_class] * static_cast<double>(lossy_room()));
  }

  // Lindley's recursion, in the order that the output chose.
  void judge_service(const Packet& packet, std::int64_t slot) {
    const Framing& framing = switch_.framing;
    const Queue* queues = &queues_[packet.output * classes_];
    if (queue(packet).since.empty()) breach("service", packet, slot, "{} left before it had come");
    std::int64_t oldest = slot;
    for (std::size_t index = 0; index < classes_; ++index) {
      if (!queues[index].since.empty()) oldest = std::min(oldest, queues[index].since.front());
    }
    std::int64_t& free_at = outputs_[packet.output].free_at;
    const std::int64_t start = std::max(free_at, oldest * framing.slot);
    free_at = start + framing.port_time(packet.bytes);
    const std::int64_t chosen_in = start / framing.slot;
    const auto waits = [&](std::size_t index) {
      return !queues[index].since.empty() && queues[index].since.front() <= chosen_in;
    };
    if (slot < (free_at - 1) / framing.slot)
      breach("service", packet, slot, "{} left sooner than its line allows");
    if (slot > (free_at - 1) / framing.slot || !waits(packet.traffic_class))
      breach("service", packet, slot, "{} left late: its output idled while a packet was waiting");

    const bool weighted = switch_.weights[packet.traffic_class] != 0;
    for (std::size_t other = 0; other < classes_; ++other) {
      if (waits(other) && switch_.weights[other] == 0 && (weighted || other < packet.traffic_class))
        breach("priority", packet, slot,
               "{}, of class " + std::to_string(packet.traffic_class) + ", went before class " +
                   std::to_string(other));
    }
    if (!leads_.empty()) judge_shares(packet, slot, waits);
  }

  /// A class's lead over another is the most by which it has had more turns' worth since any moment of their
  /// common backlog.
  template <class Waits>
  void judge_shares(const Packet& packet, std::int64_t slot, Waits waits) {
    const std::size_t own = packet.traffic_class;
    const auto lead = [&](std::size_t of, std::size_t over) -> double& {
      return leads_[(packet.output * classes_ + of) * classes_ + over];
    };
    for (std::size_t idle = 0; idle < classes_; ++idle) {
      for (std::size_t other = 0; !waits(idle) && other < classes_; ++other)
        lead(idle, other) = lead(other, idle) = 0;
    }
    if (switch_.weights[own] == 0) return;
    const double size =
        switch_.weighs_bytes ? packet.bytes / std::max<double>(switch_.framing.cell_bytes, 1) : 1;
    const double turns = size / switch_.weights[own];
    largest_[own] = std::max(largest_[own], turns);
    for (std::size_t other = 0; other < classes_; ++other) {
      if (other == own || switch_.weights[other] == 0 || !waits(other)) continue;
      lead(other, own) = std::max(lead(other, own) - turns, 0.0);
      lead(own, other) += turns;
      // The other's first packet may be larger than any that it has sent.
      const double unsent = switch_.weighs_bytes ? static_cast<double>(most_cells_) / switch_.weights[other]
                                                 : 1.0 / switch_.weights[other];
      if (lead(own, other) > 1 + largest_[own] + unsent + 1e-9)
        breach("priority", packet, slot,
               "with {}, class " + std::to_string(own) + " had more than its share against class " +
                   std::to_string(other));
    }
  }

  Switch switch_;
  std::size_t classes_;
  std::vector<Queue> queues_;
  std::vector<Output> outputs_;
  std::vector<double> leads_;
  std::vector<double> largest_;  // packet that a class has sent, in turns
  std::int64_t most_cells_ = 1;  // of any packet
  std::int64_t lossy_cells_ = 0;
};

}  // namespace

std::unique_ptr<CoreLaw> memory_law(const Switch& promised) { return std::make_unique<MemoryLaw>(promised); }

}  // namespace switchbench::analytic::services
