#pragma once

#include <cstdint>
#include <functional>
#include <utility>

#include <systemc>

#include <switchbench/tlm/units.hpp>

namespace switchbench::models::copy_network {

/// Replaces a copy's dummy address with its destination, from its packet's address and its own number.
class TrunkTranslators : public sc_core::sc_module {
 public:
  using Table = std::function<Port(Port address, std::uint32_t copy)>;

  static constexpr Cycles latency{1};

  TrunkTranslators(const sc_core::sc_module_name& name, Port outputs, Table table)
      : sc_module(name), outputs_(outputs), table_(std::move(table)) {}

  [[nodiscard]] Port translate(Port address, std::uint32_t copy) const {
    if (table_) return table_(address, copy);
    const Port trunk = address + copy;
    return trunk < outputs_ ? trunk : trunk - outputs_;
  }

 private:
  Port outputs_;
  Table table_;
};

}  // namespace switchbench::models::copy_network
