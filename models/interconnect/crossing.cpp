#include "interconnect/crossing.hpp"

#include <switchbench/models/crossbar.hpp>
#include <switchbench/tlm/process.hpp>

#include "common/report.hpp"

namespace switchbench::models::interconnect {
namespace {

/// Tokens that may wait at an input. Any number gives the same timing; this bounds the memory.
constexpr std::size_t most_waiting = 16;

std::unique_ptr<Fabric> make_fabric(const InterconnectConfig& config, Port inputs, Port outputs) {
  CrossbarConfig own;
  own.inputs = inputs;
  own.outputs = outputs;
  own.clock = config.clock;
  own.buffer = 4;
  own.when_full = WhenFull::stall;
  own.skid_buffers = true;
  if (config.make_fabric) return config.make_fabric("fabric", own);
  own.scheduler = crossbar::built_in_scheduler("round-robin");
  own.switching = config.switching;
  return std::make_unique<SlottedCrossbar>("fabric", own);
}

}  // namespace

Crossing::Crossing(const sc_core::sc_module_name& name, const InterconnectConfig& config, Port inputs,
                   Port outputs, Client& client)
    : sc_module(name),
      client_(client),
      fabric_(make_fabric(config, inputs, outputs)),
      switching_(config.switching),
      senders_("senders", inputs),
      receivers_("receivers", outputs),
      egress_("egress", senders_),
      ingress_("ingress", receivers_, *this),
      entering_(inputs),
      unsent_(inputs),
      latest_(std::size_t{inputs} * outputs, none) {
  if (!fabric_ || fabric_->in.size() != inputs || fabric_->out.size() != outputs)
    throw ConfigError("make_fabric",
                      std::string(this->name()) + " needs a fabric with the ports that it asked for");
  senders_.bind(fabric_->in);
  fabric_->out.bind(receivers_);
  fabric_->dropped.bind(*this);
  egress_.on_accept = [this](Port input, Ticks time) {
    Entering& first = entering_[input].front();
    if (--first.tokens != 0) return;
    const std::uint32_t message = first.message;
    entering_[input].pop_front();
    client_.entered(message, time);
  };
  SWITCHBENCH_HAS_PROCESS(Crossing);
  SC_METHOD(refill_inputs);
  sensitive << egress_.backlog_cleared();
  dont_initialize();
}

void Crossing::send(std::uint32_t message, Port from, Port to, std::uint32_t beats) {
  const bool as_one = fabric_->honours_lengths();
  const std::uint32_t tokens = as_one ? 1 : beats;
  if (message >= messages_.size()) messages_.resize(message + 1);
  const auto flow = static_cast<std::uint32_t>(from * receivers_.size() + to);
  const std::uint32_t earlier = std::exchange(latest_[flow], message);
  messages_[message] = {tokens, flow, earlier != none};
  if (earlier != none) messages_[earlier].next = message;
  entering_[from].push_back({message, tokens});
  unsent_[from].push_back({{message, now(), 0, as_one ? static_cast<float>(beats) : 0}, to, tokens});
  make_tokens(from);
}

void Crossing::make_tokens(Port input) {
  std::deque<Unsent>& unsent = unsent_[input];
  while (!unsent.empty() && egress_.backlog(input) < most_waiting) {
    Payload& token = egress_.payload();
    token.tag() = unsent.front().tag;
    token.tag().more = switching_ == crossbar::Switching::packet && unsent.front().tokens > 1;
    token.prepare(unsent.front().to);
    if (--unsent.front().tokens == 0) unsent.pop_front();
    egress_.send(input, token);
  }
}

void Crossing::refill_inputs() {
  for (Port input = 0; input < unsent_.size(); ++input) make_tokens(input);
}

// A token carries its message's number, so it may leave by any output, as it does from a copy network.
tlm::tlm_response_status Crossing::receive(Port output, const tlm::tlm_generic_payload& token, Ticks time) {
  auto message = static_cast<std::uint32_t>(token.get_extension<PacketExtension>()->tag.id);
  if (messages_[message].tokens == 1 && !client_.has_room(message)) {
    refused_.push_back(output);
    return tlm::TLM_INCOMPLETE_RESPONSE;
  }
  --messages_[message].tokens;
  while (message != none && messages_[message].tokens == 0 && !messages_[message].follows) {
    const Message whole = messages_[message];
    if (whole.next != none) {
      messages_[whole.next].follows = false;
    } else {
      latest_[whole.flow] = none;
    }
    client_.arrived(std::exchange(message, whole.next), time);
  }
  return tlm::TLM_OK_RESPONSE;
}

void Crossing::resume() {
  for (const Port output : std::exchange(refused_, {})) ingress_.resume(output);
}

void Crossing::write(const PacketEvent& /*drop*/) {
  report_fault(*this, "interconnect",
               "its fabric dropped a beat; let it stall, or give it unlimited buffers");
}

}  // namespace switchbench::models::interconnect
