#pragma once

#include <deque>

#include <switchbench/models/interconnect.hpp>

namespace switchbench::models::interconnect {

/// One direction of an interconnect: a fabric that carries a token for each beat of a numbered message.
/// Messages between two ports arrive in order, even where the fabric lets tokens overtake each other.
class Crossing final : public sc_core::sc_module,
                       private IngressPorts::Receiver,
                       private tlm::tlm_analysis_if<PacketEvent> {
 public:
  class Client {
   public:
    /// The fabric has taken a message's last beat.
    virtual void entered(std::uint32_t /*message*/, Ticks /*time*/) {}
    /// Whether a message's last beat may come out now. If not, call `resume` when it may.
    [[nodiscard]] virtual bool has_room(std::uint32_t /*message*/) { return true; }
    virtual void arrived(std::uint32_t message, Ticks time) = 0;

   protected:
    ~Client() = default;
  };

  Crossing(const sc_core::sc_module_name& name, const InterconnectConfig& config, Port inputs, Port outputs,
           Client& client);

  void send(std::uint32_t message, Port from, Port to, std::uint32_t beats);
  /// Call it from a process, never from the client's functions.
  void resume();

 private:
  struct Entering {
    std::uint32_t message;
    std::uint32_t tokens;
  };

  /// The tokens of a message that are yet to be made.
  struct Unsent {
    PacketTag tag;
    Port to;
    std::uint32_t tokens;
  };

  static constexpr std::uint32_t none = ~0U;
  struct Message {
    std::uint32_t tokens = 0;  ///< Still under way.
    std::uint32_t flow = 0;
    bool follows = false;       ///< An earlier message of its flow has not arrived.
    std::uint32_t next = none;  ///< The next message of its flow.
  };

  void make_tokens(Port input);
  void refill_inputs();
  tlm::tlm_response_status receive(Port output, const tlm::tlm_generic_payload& token, Ticks time) override;
  void write(const PacketEvent& drop) override;

  Client& client_;
  std::unique_ptr<Fabric> fabric_;
  crossbar::Switching switching_;
  OutputSockets senders_;
  InputSockets receivers_;
  EgressPorts egress_;
  IngressPorts ingress_;
  std::vector<std::deque<Entering>> entering_;  // by input
  std::vector<std::deque<Unsent>> unsent_;      // by input
  std::vector<Message> messages_;
  std::vector<std::uint32_t> latest_;  // by flow, the latest message under way
  std::vector<Port> refused_;
};

}  // namespace switchbench::models::interconnect
