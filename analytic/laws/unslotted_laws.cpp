#include "laws/turns.hpp"

namespace switchbench::analytic::laws {
namespace {

/// In ticks. Packet lengths are rounded to ticks, and a stalled sender learns of room a tick late.
constexpr Time tolerance = 4;

struct Waiting {
  std::uint64_t id;
  Time arrival;
  std::uint16_t output;
};

struct Input {
  Fifo<Waiting> queue;
  Time free = 0;  ///< When its last packet had crossed.

  /// The packet's position, searched for from both ends; the queue's length if it is absent.
  std::uint32_t find(const Cell& cell) {
    for (std::uint32_t front = 0; 2 * front < queue.size(); ++front) {
      if (queue[front].id == cell.id) return front;
      if (queue[queue.size() - 1 - front].id == cell.id) return queue.size() - 1 - front;
    }
    return queue.size();
  }
};

struct Output {
  Time last_end = 0;
  Time busy_from = 0;  ///< With one link: it has been in use without a break from then to the last end.
  Fifo<Time> ends;     ///< With several links: when the latest packets ended.
};

}  // namespace

// A packet's crossing is known only when it ends, so that is when its wait is judged.
struct UnslottedLaws::Parts {
  Architecture architecture;
  std::vector<Input> inputs;
  std::vector<Output> outputs;
  Turns turns;
  LastGrants last_grants;
  Time held_until = -1;

  void check_one_link(const Cell& cell, Time since, Time start) {
    Output& output = outputs[cell.output];
    const Time last_end = output.last_end;
    if (start + tolerance < last_end)
      breach("service", start, cell, "{} set out while its output was in use");
    const bool joined = start <= last_end + architecture.gap + tolerance;
    output.busy_from = choose(joined, output.busy_from, start);
    if (output.busy_from > since + architecture.gap + tolerance)
      idled(cell, joined ? since : std::max(since, last_end));
    turns.serve(cell, since, start, true, last_grants[cell]);
  }

  /// A weaker check for an output with several links, whose other packets may not have ended yet: a packet
  /// that waited must have started just as another ended.
  void check_links(const Cell& cell, Time since, Time start) {
    Fifo<Time>& ends = outputs[cell.output].ends;
    std::uint32_t place = ends.size();
    while (place != 0 && ends[place - 1] > start + tolerance) --place;
    if (start <= since + tolerance || (place == 0 && ends.size() == kept_ends)) return;
    if (place == 0 || ends[place - 1] + tolerance < start) idled(cell, start - 1);
  }

  [[noreturn]] static void idled(const Cell& cell, Time time) {
    breach("service", time, cell,
           output_name(cell.output) + " idled while {} waited at the head of its queue");
  }

  static constexpr std::uint32_t kept_ends = 32;
};

UnslottedLaws::UnslottedLaws(const Architecture& architecture)
    : parts_(new Parts{architecture, std::vector<Input>(architecture.inputs),
                       std::vector<Output>(architecture.outputs),
                       Turns(architecture, architecture.gap + tolerance), LastGrants(architecture)}) {}

UnslottedLaws::~UnslottedLaws() = default;

void UnslottedLaws::offer(const Cell& cell, Time time) {
  parts_->inputs[cell.input].queue.push({cell.id, time, cell.output});
}

void UnslottedLaws::hold(Time until) { parts_->held_until = std::max(parts_->held_until, until); }

void UnslottedLaws::send(const Cell& cell, Time time, Time duration) {
  Parts& parts = *parts_;
  const Architecture& architecture = parts.architecture;
  Input& input = parts.inputs[cell.input];
  Output& output = parts.outputs[cell.output];
  const std::uint32_t place = input.find(cell);
  if (place == input.queue.size())
    breach("service", time, cell, "{} left before it could have joined its queue");
  const Time since = std::max(input.free, input.queue[0].arrival);
  const Time start = time - duration;
  if (since <= parts.held_until + architecture.gap && parts.held_until >= 0) {
    output.busy_from = 0;
  } else {
    if (place != 0 || start + architecture.gap + tolerance < since)
      breach("service", start, cell, "{} set out before it was at the head of its queue");
    architecture.links == 1 ? parts.check_one_link(cell, since, start)
                            : parts.check_links(cell, since, start);
    const std::uint32_t size =
        architecture.stalls ? input.queue.size() : architecture.buffer.value_or(input.queue.size());
    if (size < input.queue.size() && input.queue[size].arrival + tolerance < time)
      breach("buffer", input.queue[size].arrival,
             {input.queue[size].id, cell.input, input.queue[size].output, 1},
             "{} was stored in a full buffer of " + std::to_string(size));
  }
  input.queue.erase(place);
  input.free = std::max(input.free, time);
  output.last_end = time;
  if (architecture.links == 1) return;
  output.ends.pop(output.ends.size() == Parts::kept_ends ? 1 : 0);
  output.ends.push(time);
}

void UnslottedLaws::drop(const Cell& cell, Time time) {
  const Architecture& architecture = parts_->architecture;
  Input& input = parts_->inputs[cell.input];
  const std::uint32_t ahead = input.find(cell);
  if (!architecture.buffer || architecture.stalls || ahead < *architecture.buffer ||
      ahead == input.queue.size())
    breach("buffer", time, cell, "{} was dropped though only " + std::to_string(ahead) + " were ahead of it");
  input.queue.erase(ahead);
}

}  // namespace switchbench::analytic::laws
