#pragma once

#include "common/bits.hpp"
#include "network/queues.hpp"
#include "network/route_unit.hpp"

namespace switchbench::models::network {

/// Wormhole routers. In each slot a router gives free output channels to the packets at the heads of its
/// input channels, and then matches its inputs and outputs among the channels that have a cell and a credit.
/// It matches the classes one after another, each on the ports that are left.
class ChannelRouters final : public Nodes {
 public:
  /// All the arguments outlive it. Throws ConfigError.
  ChannelRouters(const NetworkConfig& config, EndPorts& ends,
                 tlm::tlm_analysis_port<ChannelRecord>& recorded);

  void offer(Trip& trip) override {
    senders_[trip.packet->input * classes_ + trip.traffic_class].trips.push(trip);
  }
  [[nodiscard]] bool has_waiting(Port end, std::uint32_t traffic_class) const override {
    return senders_[end * classes_ + traffic_class].trips.has_several();
  }
  void step(std::uint64_t slot) override;
  [[nodiscard]] bool is_idle() const override { return credits_.empty() && owed_.empty(); }
  [[nodiscard]] Cycles cycles_onto(LinkId link) const override { return Cycles(wires_[link].cycles); }
  [[nodiscard]] std::uint32_t backlog(LinkId link) const override;
  [[nodiscard]] std::vector<std::string> find_deadlock() override;

 private:
  /// A link's number, and in the low bits one of its lanes.
  using ChannelId = std::uint32_t;
  static constexpr ChannelId no_channel = ~ChannelId{0};
  /// A round-robin arbiter's, for each class.
  using Pointers = std::array<std::uint8_t, max_classes>;

  /// Its buffer, at the link's far end.
  struct Channel {
    TripQueue trips;
    std::uint64_t ready_at = 0;     // for its next allocation
    ChannelId onward = no_channel;  // that the first packet holds
    std::uint16_t cells = 0;
    std::uint16_t left = 0;  // of the first packet's
    std::uint16_t accept_next = 0;
    std::uint8_t output = 0;  // of `onward`
    std::uint8_t input = 0;   // of the crossbar
  };
  /// What its sender knows of it.
  struct Account {
    std::uint16_t credits = 0;
    std::uint16_t grant_next = 0;
  };
  struct Wire {
    std::uint64_t held_lanes = 0;
    NodeId to = outside;
    std::uint32_t flight = 0;  // slots from a cell's grant to its arrival
    std::uint32_t refund = 0;  // and from its leaving the buffer to its credit's use
    std::uint32_t cycles = 0;
    Pointers grant_next = {};
  };
  /// Of a crossbar.
  struct Input {
    std::uint64_t asking = 0;  // the lanes that have a cell and an onward channel
    LinkId link = 0;
    Pointers lane_next = {};
    Pointers accept_next = {};
  };
  struct Head {
    ChannelId channel;
    std::uint16_t number;  // among its router's channels
    Way way;
  };
  struct Router {
    std::uint64_t asking = 0;  // its inputs
    std::vector<Head> heads;   // that have no onward channel
    std::vector<Input> inputs;
    std::vector<LinkId> outputs;
  };
  /// One class at an end.
  struct Sender {
    TripQueue trips;
    std::uint32_t lane = 0;
    std::uint16_t left = 0;  // of the cells of the packet that it is sending
  };
  struct Cell {
    Trip* first_of;  // null for the others
    ChannelId channel;
  };
  /// A bit for each port of a crossbar that is in use in this slot.
  struct Matched {
    std::uint64_t inputs = 0;
    std::uint64_t outputs = 0;
  };
  /// The best that an allocator has seen so far.
  struct Bid {
    std::uint32_t rank = ~0U;
    std::uint32_t index = 0;
  };

  [[nodiscard]] ChannelId channel_of(LinkId link, std::uint32_t lane) const {
    return link << lane_bits_ | lane;
  }
  [[nodiscard]] LinkId link_of(ChannelId channel) const { return channel >> lane_bits_; }
  [[nodiscard]] std::uint32_t lane_of(ChannelId channel) const { return channel & ((1U << lane_bits_) - 1); }
  [[nodiscard]] std::uint64_t free_lanes(LinkId link, std::uint64_t lanes, bool empty) const;
  [[nodiscard]] std::uint32_t choose(std::uint64_t candidates, std::uint32_t next);
  [[nodiscard]] std::uint32_t rank(std::uint32_t number, std::uint16_t next);
  void ask(Router& router, ChannelId channel);
  void begin_packet(ChannelId channel, std::uint64_t slot);
  void arrive(const Cell& cell);
  bool send_from_end(Sender& sender);
  void bid_for_lanes(const Router& router, std::uint32_t index);
  void allocate_lanes(Router& router, bool first_round);
  [[nodiscard]] std::uint64_t choose_outputs(const Router& router, std::uint64_t wanted,
                                             std::uint64_t unmatched, std::uint32_t traffic_class);
  void allocate_switch(Router& router, std::uint32_t traffic_class, Matched& matched);
  void move(Router& router, ChannelId from);
  void put(Trip& trip, ChannelId from, ChannelId to, bool first, bool last);

  const Topology& topology_;
  const Channels config_;
  EndPorts& ends_;
  tlm::tlm_analysis_port<ChannelRecord>& recorded_;
  std::uint32_t classes_;
  std::uint32_t class_lanes_;  // that each has
  RouteUnit route_unit_;
  Random random_;
  Clock clock_;
  std::uint32_t lane_bits_;
  std::uint64_t slot_ = 0;
  std::vector<Channel> channels_;
  std::vector<Account> accounts_;  // by channel
  std::vector<Wire> wires_;        // by link
  std::vector<Router> routers_;
  std::vector<Sender> senders_;
  Timeline<Cell> cells_;
  Timeline<ChannelId> credits_;
  std::vector<ChannelId> owed_;  // credits that ends withhold
  ChannelRecord record_;

  // For one allocation at a time.
  std::vector<Bid> lane_bids_;  // by output and lane, the head that it grants
  std::vector<Bid> head_bids_;  // by head, the output and lane that it accepts
  std::vector<std::uint32_t> bidden_;
  std::array<std::uint64_t, word_bits> requests_{};                         // by output, its inputs
  std::array<std::uint64_t, word_bits> chosen_by_{};                        // those of them that chose it
  std::array<std::uint64_t, word_bits> grants_{};                           // by input, its outputs
  std::array<std::array<std::uint8_t, word_bits>, word_bits> asked_for_{};  // by input and output, the lane
};

}  // namespace switchbench::models::network
