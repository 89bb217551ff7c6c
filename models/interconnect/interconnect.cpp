#include <algorithm>

#include <switchbench/models/interconnect.hpp>

#include "interconnect/engine.hpp"

namespace switchbench::models {

using interconnect::AddressMap;

namespace {

InterconnectConfig with_usable_clock(InterconnectConfig config) {
  if (config.clock.period == sc_core::SC_ZERO_TIME)
    throw ConfigError(
        "clock",
        "the interconnect's clock period, by default 0.5 ns, is below SystemC's time resolution of " +
            sc_core::sc_get_time_resolution().to_string() + "; set a finer resolution, or a slower clock");
  return config;
}

}  // namespace

InterconnectBase::InterconnectBase(const sc_core::sc_module_name& name, InterconnectConfig config,
                                   std::uint32_t bus_bytes)
    : sc_module(name),
      config_(with_usable_clock(std::move(config))),
      engine_(std::make_unique<Engine>("engine", *this, bus_bytes)) {}

InterconnectBase::~InterconnectBase() = default;

tlm::tlm_fw_transport_if<>& InterconnectBase::for_initiator(Port initiator) {
  return engine_->initiators[initiator];
}

tlm::tlm_bw_transport_if<>& InterconnectBase::for_target(Port target) { return engine_->targets[target]; }

void InterconnectBase::connect(const std::vector<tlm::tlm_bw_transport_if<>*>& initiators,
                               const std::vector<tlm::tlm_fw_transport_if<>*>& targets) {
  for (Engine::InitiatorSide& side : engine_->initiators) side.peer = initiators[side.port];
  for (Engine::TargetSide& side : engine_->targets) {
    side.peer = targets[side.port];
    if (side.relay) side.relay->target = side.peer;
  }
}

void InterconnectBase::Engine::end_of_elaboration() {
  update_peers();
  for (const AddressRange& range : map_.ranges()) static_cast<void>(target_of(range));
}

void InterconnectBase::Engine::update_peers() {
  if (!sc_core::sc_is_running()) whole_.find_peers();
}

tlm::tlm_fw_transport_if<>& InterconnectBase::Engine::target_of(const AddressRange& range) const {
  if (targets[range.target].peer == nullptr)
    throw ConfigError("map", std::string(whole_.name()) + ": target " + std::to_string(range.target) +
                                 " has a range, but its socket is unbound");
  return *targets[range.target].peer;
}

// Debug transport and direct pointers take no time, and so bypass the fabrics.

unsigned InterconnectBase::Engine::InitiatorSide::transport_dbg(Request& request) {
  const AddressRange* range = engine.map_.find(request.get_address());
  if (range == nullptr) return 0;
  engine.update_peers();
  const unsigned asked = request.get_data_length();
  request.set_data_length(static_cast<unsigned>(
      std::min<std::uint64_t>(asked, range->size - (request.get_address() - range->base))));
  request.set_address(request.get_address() - AddressMap::offset(*range));
  const unsigned done = engine.target_of(*range).transport_dbg(request);
  request.set_data_length(asked);
  return done;
}

bool InterconnectBase::Engine::InitiatorSide::get_direct_mem_ptr(Request& request, tlm::tlm_dmi& dmi) {
  const auto cover = [&](std::pair<std::uint64_t, std::uint64_t> addresses) {
    dmi.set_start_address(addresses.first);
    dmi.set_end_address(addresses.second);
  };
  const std::uint64_t address = request.get_address();
  const AddressRange* range = engine.map_.find(address);
  if (!engine.whole_.config().allow_dmi || range == nullptr) {
    cover(engine.whole_.config().allow_dmi ? engine.map_.gap_at(address)
                                           : std::pair(std::uint64_t{0}, ~std::uint64_t{0}));
    dmi.allow_read_write();  // Both kinds of access are denied in that range.
    return false;
  }
  engine.update_peers();
  request.set_address(address - AddressMap::offset(*range));
  const bool granted = engine.target_of(*range).get_direct_mem_ptr(request, dmi);
  const auto seen = AddressMap::seen_through(*range, dmi.get_start_address(), dmi.get_end_address());
  if (granted && seen)
    dmi.set_dmi_ptr(dmi.get_dmi_ptr() + (seen->first - AddressMap::offset(*range) - dmi.get_start_address()));
  cover(seen.value_or(std::pair(address, address)));
  return granted && seen;
}

void InterconnectBase::Engine::TargetSide::invalidate_direct_mem_ptr(sc_dt::uint64 start, sc_dt::uint64 end) {
  if (!engine.whole_.config().allow_dmi) return;
  engine.update_peers();
  for (const AddressRange& range : engine.map_.ranges()) {
    const auto seen = AddressMap::seen_through(range, start, end);
    if (range.target != port || !seen) continue;
    for (InitiatorSide& initiator : engine.initiators) {
      if (initiator.peer != nullptr) initiator.peer->invalidate_direct_mem_ptr(seen->first, seen->second);
    }
  }
}

}  // namespace switchbench::models
