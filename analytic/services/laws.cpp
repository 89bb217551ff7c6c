#include <algorithm>

#include "services/core_law.hpp"

namespace switchbench::analytic::services {

std::vector<laws::Promise> promises(const Switch& promised) {
  const auto has = [&](Switch::Control control) {
    return std::count(promised.control.begin(), promised.control.end(), control) != 0;
  };
  std::vector<laws::Promise> all = {{"links", std::string("each sender went as soon as its line") +
                                                  (has(Switch::Control::credit) ? ", its credits" : "") +
                                                  (has(Switch::Control::pause) ? ", the pauses" : "") +
                                                  " and its packets let it"}};
  if (promised.lossless) all.push_back({"lossless", "no class with flow control lost a packet"});
  if (promised.core == Switch::Core::other) return all;
  if (promised.classes() > 1)
    all.push_back({"priority", promised.weights.empty()
                                   ? "no class went before a more urgent one"
                                   : "strict classes went first, and weighted ones had their shares"});
  if (promised.core != Switch::Core::memory) return all;
  all.push_back({"service", "an output with a packet waiting sent at its line's rate"});
  all.push_back({"buffer", "it stored and dropped as its size and policy say"});
  return all;
}

struct Laws::Parts {
  explicit Parts(const Switch& given) : promised(given), links(given) {
    if (given.core != Switch::Core::other)
      core = given.core == Switch::Core::memory ? memory_law(given) : crossbar_law(given);
  }

  void require_lossy(const Packet& packet, std::int64_t slot) const {
    if (promised.lossless && promised.control[packet.traffic_class] != Switch::Control::none)
      breach("lossless", packet, slot, "{} was dropped, although flow control should have kept room for it");
  }

  Switch promised;
  LinkLaw links;
  std::unique_ptr<CoreLaw> core;
  std::deque<std::pair<std::int64_t, CoreLaw::Arrival>> entries;
  std::deque<std::pair<std::int64_t, Packet>> exits;
  std::int64_t next = 0;  // to be judged
  std::size_t inside = 0;
  std::vector<CoreLaw::Arrival> arrivals;
  std::vector<Packet> sent;
};

Laws::Laws(const Switch& promised) : parts_(std::make_unique<Parts>(promised)) {}
Laws::~Laws() = default;

void Laws::offer(const Packet& packet, std::int64_t slot) { parts_->links.offer(packet, slot); }

void Laws::enter(const Packet& packet, std::int64_t slot, bool dropped) {
  parts_->links.enter(packet, slot, dropped);
  if (dropped) return parts_->require_lossy(packet, slot);
  if (parts_->core) parts_->entries.push_back({slot, {packet, false}});
}

void Laws::drop(const Packet& packet, std::int64_t slot) {
  parts_->require_lossy(packet, slot);
  parts_->links.release(packet, slot + 1);
  if (!parts_->core) return;
  auto& entries = parts_->entries;
  const auto found = std::find_if(entries.rbegin(), entries.rend(),
                                  [&](const auto& entry) { return entry.second.packet.id == packet.id; });
  if (found == entries.rend()) breach("buffer", packet, slot, "{} was dropped after it had been stored");
  found->second.dropped = true;
}

void Laws::leave(const Packet& packet, std::int64_t slot, std::int64_t noticed) {
  parts_->links.release(packet, noticed);
  if (parts_->core) parts_->exits.emplace_back(slot, packet);
}

void Laws::settle(std::int64_t slot) {
  Parts& parts = *parts_;
  for (; parts.core && parts.next <= slot; ++parts.next) {
    if (parts.inside == 0 && parts.exits.empty())
      parts.next =
          std::max(parts.next, parts.entries.empty() ? slot : std::min(slot, parts.entries.front().first));
    parts.arrivals.clear();
    parts.sent.clear();
    for (; !parts.entries.empty() && parts.entries.front().first <= parts.next; parts.entries.pop_front()) {
      parts.arrivals.push_back(parts.entries.front().second);
      parts.inside += parts.arrivals.back().dropped ? 0 : 1;
    }
    for (; !parts.exits.empty() && parts.exits.front().first <= parts.next; parts.exits.pop_front())
      parts.sent.push_back(parts.exits.front().second);
    parts.core->judge(parts.next, parts.arrivals, parts.sent);
    parts.inside -= parts.sent.size();
  }
}

}  // namespace switchbench::analytic::services
