#include <algorithm>
#include <map>

#include "services/link_law.hpp"

namespace switchbench::analytic::services {
namespace {

/// The architecture of the switch's core, if its sockets show all that SlottedLaws needs.
std::optional<Architecture> architecture_of(const Switch& promised) {
  if (promised.core == Switch::Core::other || promised.framing.cell_bytes != 0) return std::nullopt;
  const bool memory = promised.core == Switch::Core::memory;
  Architecture core{memory                                ? Architecture::Queues::output
                    : promised.core == Switch::Core::fifo ? Architecture::Queues::fifo
                                                          : Architecture::Queues::voq,
                    promised.inputs, promised.outputs};
  core.rounds = 1;
  core.classes = static_cast<std::uint32_t>(promised.classes());
  core.weights = promised.weights;
  if (!memory) return core;
  core.buffers = Architecture::Buffers::shared;
  core.buffer = promised.cells;
  core.class_alphas = promised.alphas;
  core.reserved = promised.reserved;
  if (promised.share) core.policy = Architecture::Policy::static_partition;
  if (!promised.alphas.empty()) core.policy = Architecture::Policy::dynamic_threshold;
  for (std::uint32_t index = 0; index < core.classes && core.reserved != 0; ++index)
    core.lossless |= std::uint32_t{promised.control[index] != Switch::Control::none} << index;
  return core;
}

}  // namespace

std::vector<laws::Promise> promises(const Switch& promised) {
  const auto has = [&](Switch::Control control) {
    return std::count(promised.control.begin(), promised.control.end(), control) != 0;
  };
  std::vector<laws::Promise> all = {{"links", std::string("each sender went as soon as its line") +
                                                  (has(Switch::Control::credit) ? ", its credits" : "") +
                                                  (has(Switch::Control::pause) ? ", the pauses" : "") +
                                                  " and its packets let it"}};
  if (promised.lossless) all.push_back({"lossless", "no class with flow control lost a packet"});
  if (const std::optional<Architecture> core = architecture_of(promised)) {
    for (laws::Promise& promise : laws::promises(*core)) all.push_back(std::move(promise));
  }
  return all;
}

struct Laws::Parts {
  explicit Parts(const Switch& given) : promised(given), links(given) {
    if (const std::optional<Architecture> architecture = architecture_of(given))
      core.emplace(*architecture, 1, false);
  }

  void note(std::vector<laws::Cell> laws::Slot::*events, const Packet& packet, std::int64_t slot) {
    if (core) keep(events, packet, slot);
  }
  [[gnu::noinline]] void keep(std::vector<laws::Cell> laws::Slot::*events, const Packet& packet,
                              std::int64_t slot) {
    (slots[slot].*events).push_back({packet.id, packet.input, packet.output, 1, 1, 0, packet.traffic_class});
  }

  void require_lossy(const Packet& packet, std::int64_t slot) const {
    if (promised.lossless && promised.control[packet.traffic_class] != Switch::Control::none)
      breach("lossless", packet, slot, "{} was dropped, although flow control should have kept room for it");
  }

  Switch promised;
  LinkLaw links;
  std::optional<laws::SlottedLaws> core;
  std::map<std::int64_t, laws::Slot> slots;  // events not yet judged, by slot
  std::int64_t next = 0;                     // the next slot to judge
  std::size_t inside = 0;
};

Laws::Laws(const Switch& promised) : parts_(std::make_unique<Parts>(promised)) {}
Laws::~Laws() = default;

void Laws::offer(const Packet& packet, std::int64_t slot) { parts_->links.offer(packet, slot); }

void Laws::arrive(const Packet& packet, std::int64_t slot, bool dropped) {
  parts_->links.arrive(packet, slot, dropped, false);
  if (dropped) parts_->require_lossy(packet, slot);
}

void Laws::transmit(const Packet& packet, std::int64_t slot, std::int64_t first_bit) {
  parts_->links.transmit(packet, slot, first_bit);
}

void Laws::enter(const Packet& packet, std::int64_t slot, bool dropped) {
  LinkLaw& links = parts_->links;
  if (dropped) return arrive(packet, slot, true);
  if (!links.has_arrived(packet)) links.arrive(packet, slot, false, parts_->promised.framing.cell_bytes != 0);
  links.forward(packet, slot);
  parts_->note(&laws::Slot::offered, packet, slot);
}

void Laws::drop(const Packet& packet, std::int64_t slot) {
  parts_->require_lossy(packet, slot);
  parts_->links.release(packet, slot + 1);
  // A crossbar's buffer size is not known here, so the packet is treated as never having been offered.
  if (parts_->promised.core == Switch::Core::memory) return parts_->note(&laws::Slot::dropped, packet, slot);
  if (!parts_->core) return;
  std::vector<laws::Cell>& offered = parts_->slots[slot].offered;
  const auto is_it = [&](const laws::Cell& cell) { return cell.id == packet.id; };
  offered.erase(std::remove_if(offered.begin(), offered.end(), is_it), offered.end());
}

void Laws::leave(const Packet& packet, std::int64_t slot, std::int64_t noticed) {
  parts_->links.release(packet, noticed);
  parts_->note(&laws::Slot::sent, packet, slot);
}

void Laws::settle(std::int64_t slot) {
  Parts& parts = *parts_;
  while (!parts.slots.empty() || parts.inside != 0) {
    if (parts.inside == 0) parts.next = std::max(parts.next, parts.slots.begin()->first);
    if (parts.next > slot) return;
    laws::Slot& events = parts.slots[parts.next];
    events.number = parts.next++;
    parts.inside += events.offered.size() - events.sent.size() - events.dropped.size();
    parts.core->judge(events);
    parts.slots.erase(parts.slots.begin(), parts.slots.lower_bound(parts.next));
  }
}

}  // namespace switchbench::analytic::services
