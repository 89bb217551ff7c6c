#pragma once

#include <functional>

#include <switchbench/models/blocks/block.hpp>
#include <switchbench/tlm/packet.hpp>

namespace switchbench::models::copy_network {

/// A copy on one of the banyan's outputs.
struct Copy {
  Packet* packet;
  Port output;
  std::uint32_t number;
  Port address = 0;
};

struct TranslatorsInterface : blocks::Interface {
  virtual void translate(Cycles cycle, std::vector<Copy>& copies) = 0;
};

/// Gives each copy its destination, from its packet's address and its own number.
class TrunkTranslators final : public blocks::Stateless<TranslatorsInterface> {
 public:
  using Table = std::function<Port(Port address, std::uint32_t copy)>;

  TrunkTranslators(const sc_core::sc_module_name& name, Port outputs, Table table)
      : Stateful(name),
        outputs_(outputs),
        table_(std::move(table)),
        address_(watch.add({"address", "output", outputs, 16, Cycles(1)})) {}

  void translate(Cycles cycle, std::vector<Copy>& copies) override {
    for (Copy& copy : copies) {
      const Port trunk = copy.packet->output + copy.number;
      copy.address = table_             ? table_(copy.packet->output, copy.number)
                     : trunk < outputs_ ? trunk
                                        : trunk - outputs_;
    }
    if (!watch.active()) return;
    for (const Copy& copy : copies)
      watch.publish(address_, copy.output, copy.address, cycle + latency_cycles());
  }

 private:
  Port outputs_;
  Table table_;
  const blocks::Signal& address_;
};

}  // namespace switchbench::models::copy_network
