#include <algorithm>
#include <utility>

#include <switchbench/analytic/network.hpp>

namespace switchbench::analytic::network {

class RouterLaws::State {
 public:
  State(Graph graph, const Routers& routers)
      : graph_(std::move(graph)),
        routers_(routers),
        inputs_(graph_.outputs.size()),
        last_moves_(graph_.outputs.size(), -far),
        buffers_(graph_.links.size() * routers.lanes),
        places_(buffers_.size() * routers.buffer),
        switch_inputs_(graph_.links.size() * routers.input_speedup, -far) {
    for (const Graph::Link& link : graph_.links) {
      if (link.to != none) inputs_[link.to].push_back(static_cast<std::uint32_t>(links_.size()));
      const std::uint32_t refund = 1 + link.delay + (link.from == none ? 0 : routers.credit_delay);
      links_.push_back({-far, link.from, link.to, routers.flight(link), refund});
    }
  }

  void judge(std::uint64_t slot, const std::vector<Move>& moves) {
    slot_ = static_cast<std::int64_t>(slot);
    for (const Move& move : moves) {
      if (move.from != move.to) take(move);
      put(move);
    }
    // A router that idles wrongly does so often, so after the first slots it suffices to check a sample.
    const std::uint32_t stride = ++slots_judged_ < 2000 ? 1 : 31;
    for (std::size_t node = slots_judged_ % stride; node < inputs_.size(); node += stride)
      judge_service(node);
  }

 private:
  static constexpr std::int64_t far = std::int64_t{1} << 60U;

  struct LinkState {
    std::int64_t sent_in;  // the last slot in which it took a cell
    std::uint32_t from;
    std::uint32_t to;
    std::uint32_t flight;
    std::uint32_t refund;
  };
  /// For a cell in a buffer. `time` is its arrival, and once it has left, when its credit can be used.
  struct Place {
    std::uint64_t id = 0;
    std::int64_t time = -far;
  };
  /// One lane of a link, and the ring of places at its far end.
  struct Buffer {
    std::int64_t ready_at = -far;  // the earliest slot for its next cell, after the last one
    std::uint64_t filling = 0;     // the packet that is being put in
    std::uint32_t onward = none;   // the buffer that its first packet goes to, once that has begun
    std::uint32_t oldest = 0;
    std::uint32_t next = 0;
    std::uint32_t cells = 0;
    bool is_open = false;  // `filling` has yet to end
  };

  [[noreturn, gnu::cold]] static void fail(const char* law, std::uint32_t link, const char* text) {
    throw Breach{law, link, text};
  }
  [[nodiscard]] std::uint32_t after(std::uint32_t place) const {
    return place + 1 == routers_.buffer ? 0 : place + 1;
  }
  [[nodiscard]] Place& place(std::uint32_t buffer, std::uint32_t index) {
    return places_[std::size_t{buffer} * routers_.buffer + index];
  }
  /// The first slot in which the oldest cell of a buffer that has one may leave.
  [[nodiscard]] std::int64_t due(std::uint32_t index) {
    const Buffer& buffer = buffers_[index];
    return std::max(place(index, buffer.oldest).time, buffer.ready_at) +
           (buffer.onward == none ? routers_.head_delay : 0);
  }
  /// The first slot in which its sender has a credit for the buffer, or all of them.
  [[nodiscard]] std::int64_t credited(std::uint32_t index, bool all) {
    const Buffer& buffer = buffers_[index];
    if (buffer.cells >= (all ? 1 : routers_.buffer)) return far;
    return place(index, all ? (buffer.next == 0 ? routers_.buffer : buffer.next) - 1 : buffer.next).time;
  }
  [[nodiscard]] std::int64_t& switch_input(std::uint32_t link, std::uint32_t lane) {
    return switch_inputs_[routers_.input_speedup == 1
                              ? link
                              : link * routers_.input_speedup + lane % routers_.input_speedup];
  }

  void free_oldest(std::uint32_t index, std::int64_t credit_at) {
    Buffer& buffer = buffers_[index];
    place(index, buffer.oldest).time = credit_at;
    buffer.oldest = after(buffer.oldest);
    --buffer.cells;
  }

  void take(const Move& move) {
    const std::uint32_t index = move.from * routers_.lanes + move.from_lane;
    const std::uint32_t onward = move.to * routers_.lanes + move.to_lane;
    Buffer& buffer = buffers_[index];
    const LinkState& state = links_[move.from];
    if (state.to != links_[move.to].from || buffer.cells == 0 || place(index, buffer.oldest).id != move.id)
      fail("channels", move.to, "a cell that was not the first in any of its channels");
    if (buffer.onward != onward && buffer.onward != none)
      fail("channels", move.to, "a cell apart from its packet");
    if (due(index) > slot_) fail("pipeline", move.to, "a cell sooner than its stages allow");
    if (std::exchange(switch_input(move.from, move.from_lane), slot_) == slot_)
      fail("matching", move.to, "a second cell of one input in a slot");
    free_oldest(index, slot_ + state.refund);
    buffer.ready_at = slot_ + routers_.switch_delay;
    buffer.onward = move.last ? none : onward;
    last_moves_[state.to] = slot_;
  }

  void put(const Move& move) {
    const std::uint32_t index = move.to * routers_.lanes + move.to_lane;
    Buffer& buffer = buffers_[index];
    LinkState& state = links_[move.to];
    if (std::exchange(state.sent_in, slot_) == slot_) fail("matching", move.to, "two cells in a slot");
    if (buffer.is_open && buffer.filling != move.id)
      fail("channels", move.to, "two packets mixed in one channel");
    if (credited(index, routers_.reuse_when_empty && !buffer.is_open) > slot_)
      fail("credits", move.to, "a cell without the credits for it");
    place(index, buffer.next) = {move.id, slot_ + state.flight};
    buffer.next = after(buffer.next);
    ++buffer.cells;
    buffer.filling = move.id;
    buffer.is_open = !move.last;
    if (state.to == none) free_oldest(index, slot_ + state.flight + state.refund);
  }

  /// Whether the buffer's first packet has begun, and could send a cell in this slot.
  [[nodiscard]] bool could_go_on(std::uint32_t index) {
    const std::uint32_t onward = buffers_[index].onward;
    return onward != none && buffers_[index].cells != 0 && due(index) <= slot_ &&
           credited(onward, false) <= slot_ &&
           !(routers_.slow_receivers && links_[onward / routers_.lanes].to == none);
  }

  /// Checks that a router which sent nothing had nothing that it could send. The record does not show which
  /// output a packet wants before it has begun, so a head is checked only if it is alone in the router and
  /// every output is free.
  void judge_service(std::size_t node) {
    if (last_moves_[node] == slot_) return;
    std::uint32_t occupied = 0;
    std::uint32_t head = none;
    for (const std::uint32_t link : inputs_[node]) {
      for (std::uint32_t index = link * routers_.lanes; index < (link + 1) * routers_.lanes; ++index) {
        if (could_go_on(index))
          fail("service", buffers_[index].onward / routers_.lanes,
               "nothing, though a cell and a credit were there");
        occupied += buffers_[index].cells != 0 || buffers_[index].onward != none ? 1 : 0;
        if (buffers_[index].cells != 0 && buffers_[index].onward == none && due(index) <= slot_) head = index;
      }
    }
    const std::int64_t quiet_since = slot_ - routers_.head_delay - routers_.switch_delay;
    if (occupied != 1 || head == none || last_moves_[node] > quiet_since || routers_.slow_receivers) return;
    for (const std::uint32_t link : graph_.outputs[node]) {
      for (std::uint32_t index = link * routers_.lanes; index < (link + 1) * routers_.lanes; ++index) {
        if (credited(index, true) > quiet_since) return;
      }
    }
    fail("service", graph_.outputs[node][0], "nothing, nor on any other, though a lone packet was due");
  }

  Graph graph_;
  Routers routers_;
  std::vector<std::vector<std::uint32_t>> inputs_;  // by node
  std::vector<std::int64_t> last_moves_;            // by node
  std::vector<LinkState> links_;
  std::vector<Buffer> buffers_;
  std::vector<Place> places_;
  std::vector<std::int64_t> switch_inputs_;  // the last slot in which each sent
  std::int64_t slot_ = 0;
  std::uint64_t slots_judged_ = 0;
};

RouterLaws::RouterLaws(Graph graph, const Routers& routers)
    : state_(std::make_unique<State>(std::move(graph), routers)) {}

RouterLaws::~RouterLaws() = default;

[[gnu::flatten]] void RouterLaws::judge(std::uint64_t slot, const std::vector<Move>& moves) {
  state_->judge(slot, moves);
}

}  // namespace switchbench::analytic::network
