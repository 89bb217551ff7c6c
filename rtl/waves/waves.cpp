#include <algorithm>
#include <map>
#include <optional>
#include <stdexcept>
#include <vector>

#include <switchbench/rtl/waves.hpp>

#include "waves/wave_file.hpp"

namespace switchbench::rtl {
namespace {

constexpr std::uint64_t all_ones = std::numeric_limits<std::uint64_t>::max();

/// `setup`, with the window ending before time in picoseconds overflows.
WavesSetup checked(WavesSetup setup) {
  if (setup.period_ps < 2) throw std::invalid_argument("waves need a clock period of at least 2 ps");
  setup.last_cycle = std::min(setup.last_cycle, all_ones / setup.period_ps - 1);
  if (setup.first_cycle > setup.last_cycle) {
    throw std::invalid_argument("the window of the waves opens at cycle " +
                                std::to_string(setup.first_cycle) + ", after its last cycle, " +
                                std::to_string(setup.last_cycle));
  }
  return setup;
}

std::vector<std::string> split_scope(const std::string& scope) {
  std::vector<std::string> parts(1);
  for (const char character : scope) {
    if (character == '.') {
      parts.emplace_back();
    } else {
      parts.back() += character;
    }
  }
  return parts;
}

bool is_word(const std::string& text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), [](char c) { return c > ' ' && c <= '~'; });
}

}  // namespace

/// Holds changes until no earlier one can come, then hands them to the file a cycle at a time.
class Waves::Timeline {
 public:
  explicit Timeline(const WavesSetup& setup) : setup_(checked(setup)), file_(setup_) {}

  Signal declare(const std::string& scope, const std::string& name, std::uint32_t width) {
    if (started_) throw std::logic_error("waves: " + scope + "." + name + " is declared after a change");
    const std::vector<std::string> path = split_scope(scope);
    if (width < 1 || width > 64 || !is_word(name) || !std::all_of(path.begin(), path.end(), is_word)) {
      throw std::invalid_argument("waves: '" + scope + "." + name +
                                  "' needs 1 to 64 bits, and a scope and a name without spaces");
    }
    declarations_.push_back({path, name, width});
    states_.push_back({all_ones >> (64 - width)});
    return static_cast<Signal>(states_.size() - 1);
  }

  void change(std::uint32_t signal, std::uint64_t cycle, std::uint64_t value) {
    State& state = states_.at(signal);
    if (closed_) throw std::logic_error("waves: a change came after close");
    if (cycle < settled()) {
      throw std::logic_error("waves: " + declarations_[signal].name + " changes in cycle " +
                             std::to_string(cycle) + ", more than reorder_cycles (" +
                             std::to_string(setup_.reorder_cycles) + ") before cycle " +
                             std::to_string(latest_));
    }
    start();
    if (cycle < setup_.first_cycle) {
      if (cycle >= state.since) set(signal, cycle, value);
    } else if (wants(cycle, cycle)) {
      pending_[cycle].push_back({signal, value});
    }
    reach(cycle);
  }

  void reach(std::uint64_t cycle) {
    if (closed_ || cycle <= latest_) return;
    start();
    latest_ = cycle;
    if (settled() > 0) write_through(settled() - 1);
  }

  [[nodiscard]] bool wants(std::uint64_t first, std::uint64_t last) const {
    return !closed_ && !file_.summary().capped && first <= setup_.last_cycle && last >= setup_.first_cycle;
  }

  [[nodiscard]] std::uint64_t earliest_open() const { return std::max(setup_.first_cycle, settled()); }

  WavesSummary close() {
    if (closed_) throw std::logic_error("waves: closed twice");
    closed_ = true;
    start();
    write_through(latest_);
    return file_.commit();
  }

 private:
  struct State {
    std::uint64_t mask;
    std::uint64_t value = 0;
    std::uint64_t since = 0;  // The cycle of `value`.
    std::optional<std::uint64_t> written = {};
  };

  /// Cycles before this one are final.
  [[nodiscard]] std::uint64_t settled() const { return latest_ - std::min(latest_, setup_.reorder_cycles); }

  void start() {
    if (started_) return;
    started_ = true;
    touched_.resize(states_.size());
    file_.begin(declarations_);
  }

  void set(std::uint32_t signal, std::uint64_t cycle, std::uint64_t value) {
    states_[signal].value = value & states_[signal].mask;
    states_[signal].since = cycle;
    if (!touched_[signal]) touched_list_.push_back(signal);
    touched_[signal] = true;
  }

  void write_through(std::uint64_t last) {
    last = std::min(last, setup_.last_cycle);
    while (!file_.summary().capped && setup_.first_cycle + file_.summary().cycles <= last) {
      write_cycle(setup_.first_cycle + file_.summary().cycles);
    }
  }

  void write_cycle(std::uint64_t cycle) {
    if (const auto due = pending_.begin(); due != pending_.end() && due->first == cycle) {
      for (const Change& change : due->second) set(change.signal, cycle, change.value);
      pending_.erase(due);
    }
    for (const std::uint32_t signal : touched_list_) {
      State& state = states_[signal];
      if (state.written != state.value) changes_.push_back({signal, state.value});
      state.written = state.value;
      touched_[signal] = false;
    }
    touched_list_.clear();
    file_.append(changes_);
  }

  WavesSetup setup_;
  WaveFile file_;
  std::vector<Declaration> declarations_;
  std::vector<State> states_;
  std::map<std::uint64_t, std::vector<Change>> pending_;  // By cycle, each in the order reported.
  std::vector<bool> touched_;                             // Set since the last cycle was written.
  std::vector<std::uint32_t> touched_list_;
  std::vector<Change> changes_;
  std::uint64_t latest_ = 0;
  bool started_ = false;
  bool closed_ = false;
};

Waves::Waves(const WavesSetup& setup) : timeline_(std::make_unique<Timeline>(setup)) {}

Waves::~Waves() = default;

Waves::Signal Waves::declare(const std::string& scope, const std::string& name, std::uint32_t width) {
  return timeline_->declare(scope, name, width);
}

void Waves::change(Signal signal, std::uint64_t cycle, std::uint64_t value) {
  timeline_->change(static_cast<std::uint32_t>(signal), cycle, value);
}

void Waves::reach(std::uint64_t cycle) { timeline_->reach(cycle); }

bool Waves::wants(std::uint64_t first, std::uint64_t last) const { return timeline_->wants(first, last); }

std::uint64_t Waves::earliest_open() const { return timeline_->earliest_open(); }

WavesSummary Waves::close() { return timeline_->close(); }

}  // namespace switchbench::rtl
