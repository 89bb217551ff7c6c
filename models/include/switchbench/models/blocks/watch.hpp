#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include <tlm>

#include <switchbench/models/port_set.hpp>
#include <switchbench/tlm/units.hpp>

namespace switchbench::models::blocks {

/// A row of wires that a block shows, such as a running sum for each input.
struct Signal {
  std::string name;  ///< May have dots, which make scopes in a waveform.
  std::string lane;  ///< What each wire belongs to, such as "input".
  std::uint32_t lanes = 1;
  std::uint32_t width = 16;  ///< Bits, up to 64.
  Cycles lasts = {};         ///< After which a value falls back to 0. If 0, it holds until the next.
};

/// A value that a block saw or decided, with the cycle in which the block's latency puts it.
struct Decision {
  const Signal& signal;
  std::uint32_t lane;
  std::uint64_t value;
  Cycles cycle;
};

/// The analysis port on which a block publishes. A fabric's waveforms show every one inside it.
class Watch : public tlm::tlm_analysis_port<Decision> {
 public:
  Watch() : tlm_analysis_port("watch") {}

  /// Call it during elaboration. The reference stays valid.
  const Signal& add(Signal signal) { return signals_.emplace_back(std::move(signal)); }
  /// If set, is called once to add the signals that are known only when the whole fabric has been built.
  std::function<void()> add_late;
  [[nodiscard]] const std::deque<Signal>& signals() {
    if (add_late) std::exchange(add_late, {})();
    return signals_;
  }

  /// Whether anything is bound. Until then a block need not work out what it would publish.
  [[nodiscard]] bool active() const { return active_; }
  void publish(const Signal& signal, std::uint32_t lane, std::uint64_t value, Cycles cycle) {
    write({signal, lane, value, cycle});
  }
  template <class Value>
  void publish(const Signal& signal, const std::vector<Value>& lanes, Cycles cycle) {
    for (std::uint32_t lane = 0; lane < lanes.size(); ++lane) publish(signal, lane, lanes[lane], cycle);
  }

  void bind(tlm::tlm_analysis_if<Decision>& watcher) override {
    static_cast<void>(signals());
    active_ = true;
    tlm_analysis_port::bind(watcher);
  }

 private:
  std::deque<Signal> signals_;
  bool active_ = false;
};

/// A set of ports on each lane, for a cycle, with a bit for each port. Above 64 ports it is several signals.
class PortSetSignal {
 public:
  PortSetSignal(Watch& watch, const std::string& name, const std::string& lane, Port lanes, Port ports);
  void publish(Port lane, const PortSet& ports, Cycles cycle) const;
  void publish(Port lane, Port only, Cycles cycle) const;

 private:
  Watch& watch_;
  std::vector<const Signal*> words_;
};

}  // namespace switchbench::models::blocks
