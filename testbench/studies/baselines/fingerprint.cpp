#include "baselines/fingerprint.hpp"

#include <algorithm>
#include <string_view>

namespace switchbench::testbench {
namespace {

constexpr char idle = '.';

std::string marks_of(const std::vector<std::uint64_t>& sums) {
  constexpr std::string_view letters = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
  std::string marks;
  for (const std::uint64_t sum : sums) marks += sum == 0 ? idle : letters[sum % letters.size()];
  return marks.empty() ? std::string(1, idle) : marks;
}

std::vector<Span<Port>> differing_marks(std::string before, std::string after, Port ports_per_mark) {
  const std::size_t size = std::max(before.size(), after.size());
  before.resize(size, idle);
  after.resize(size, idle);
  std::vector<Span<Port>> ports;
  for (Port mark = 0; mark < size; ++mark) {
    if (before[mark] != after[mark])
      ports.push_back({mark * ports_per_mark, (mark + 1) * ports_per_mark - 1});
  }
  return ports;
}

Difference between(const Window& before, const Window& after, Port ports_per_mark) {
  const Span<Cycles> window{std::min(before.first, after.first), std::max(before.last, after.last)};
  // If one run has an event in a cycle before the other's first, that cycle is exactly the first difference.
  const bool exact = before.events == 0 || after.events == 0 || before.first != after.first;
  return {{window.first, exact ? window.first : window.last},
          window,
          differing_marks(before.outputs, after.outputs, ports_per_mark),
          differing_marks(before.inputs, after.inputs, ports_per_mark)};
}

Difference against_nothing(const Window& window, Port ports_per_mark) {
  return between(window, {window.first, window.last, 0, 0, {}, {}}, ports_per_mark);
}

}  // namespace

Cycles Grid::start_of(Cycles cycle) const {
  if (cycle < origin) return Cycles(0);
  const std::uint64_t offset = (cycle - origin).count();
  std::uint32_t shift = 0;
  while ((offset >> shift) >= 2 * std::uint64_t{per_doubling}) ++shift;
  return origin + Cycles(offset >> shift << shift);
}

std::uint64_t Fingerprint::digest(Cycles last) const {
  std::uint64_t sum = 0;
  for (const Window& window : windows) sum += window.first <= last ? window.hash : 0;
  return sum;
}

void Fingerprinter::add(const Event& event) {
  if (recent_ == nullptr || event.cycle != recent_cycle_) {
    recent_ = &tallies_[grid_.start_of(event.cycle)];
    recent_cycle_ = event.cycle;
    Window& window = recent_->window;
    window.first = window.events == 0 ? event.cycle : std::min(window.first, event.cycle);
    window.last = std::max(window.last, event.cycle);
  }
  ++recent_->window.events;
  recent_->window.hash += event.hash;
  std::vector<std::uint64_t>& sums = event.dropped ? recent_->inputs : recent_->outputs;
  const Port mark = event.port / grid_.ports_per_mark;
  if (mark >= sums.size()) sums.resize(mark + 1);
  sums[mark] += event.hash;
}

Fingerprint Fingerprinter::fingerprint() const {
  Fingerprint fingerprint{grid_, {}};
  for (const auto& [start, tally] : tallies_) {
    Window& window = fingerprint.windows.emplace_back(tally.window);
    window.outputs = marks_of(tally.outputs);
    window.inputs = marks_of(tally.inputs);
  }
  return fingerprint;
}

std::optional<Difference> first_difference(const Fingerprint& before, const Fingerprint& after) {
  const Grid& grid = before.grid;
  const auto [old, fresh] = std::mismatch(
      before.windows.begin(), before.windows.end(), after.windows.begin(), after.windows.end(),
      [](const Window& a, const Window& b) { return a.hash == b.hash && a.events == b.events; });
  const bool has_old = old != before.windows.end();
  const bool has_fresh = fresh != after.windows.end();
  if (!has_old && !has_fresh) return std::nullopt;
  if (has_old && has_fresh && grid.start_of(old->first) == grid.start_of(fresh->first)) {
    return between(*old, *fresh, grid.ports_per_mark);
  }
  const bool old_is_earlier = !has_fresh || (has_old && old->first < fresh->first);
  return against_nothing(old_is_earlier ? *old : *fresh, grid.ports_per_mark);
}

}  // namespace switchbench::testbench
