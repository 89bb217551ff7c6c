#include <algorithm>

#include "services/core_law.hpp"

namespace switchbench::analytic::services {
namespace {

/// With FIFO inputs, a head is passed over only for a packet of its own class or a more urgent one. With
/// virtual output queues, whose matchings need not be maximal, the most urgent class that is waiting sends
/// something.
class CrossbarLaw final : public CoreLaw {
 public:
  explicit CrossbarLaw(const Switch& promised)
      : classes_(promised.classes()),
        fifo_(promised.core == Switch::Core::fifo),
        queues_(promised.inputs * classes_),
        input_sent_(promised.inputs),
        output_sent_(promised.outputs) {}

  void judge(std::int64_t slot, const std::vector<Arrival>& arrivals,
             const std::vector<Packet>& sent) override {
    for (const auto& [packet, dropped] : arrivals) {
      if (!dropped) queue(packet).push_back(packet);
    }
    std::fill(input_sent_.begin(), input_sent_.end(), classes_);
    std::fill(output_sent_.begin(), output_sent_.end(), classes_);
    std::size_t most_urgent = classes_;
    for (const Packet& packet : sent) {
      input_sent_[packet.input] = output_sent_[packet.output] = packet.traffic_class;
      most_urgent = std::min<std::size_t>(most_urgent, packet.traffic_class);
    }
    for (const std::deque<Packet>& waiting : queues_) {
      if (waiting.empty()) continue;
      const Packet& head = waiting.front();
      if ((fifo_ ? std::min(input_sent_[head.input], output_sent_[head.output]) : most_urgent) >
          head.traffic_class)
        breach("priority", head, slot,
               "{} waited, although nothing as urgent as its class " + std::to_string(head.traffic_class) +
                   " took its ports");
    }
    for (const Packet& packet : sent) {
      std::deque<Packet>& own = queue(packet);
      const auto found =
          std::find_if(own.begin(), own.end(), [&](const Packet& other) { return other.id == packet.id; });
      if (found == own.end() || (fifo_ && found != own.begin()))
        breach("priority", packet, slot, "{} left before its turn in its queue");
      own.erase(found);
    }
  }

 private:
  [[nodiscard]] std::deque<Packet>& queue(const Packet& packet) {
    return queues_[packet.input * classes_ + packet.traffic_class];
  }

  std::size_t classes_;
  bool fifo_;
  std::vector<std::deque<Packet>> queues_;
  std::vector<std::size_t> input_sent_;  // the class, in this slot
  std::vector<std::size_t> output_sent_;
};

}  // namespace

std::unique_ptr<CoreLaw> crossbar_law(const Switch& promised) {
  return std::make_unique<CrossbarLaw>(promised);
}

}  // namespace switchbench::analytic::services
