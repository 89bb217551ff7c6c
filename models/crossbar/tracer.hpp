#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <switchbench/models/crossbar.hpp>
#include <switchbench/rtl/waves.hpp>

namespace switchbench::models::crossbar {

/// Draws an unslotted crossbar's queue depths and grants, under the names that slotted fabrics give theirs.
class Tracer : public sc_core::sc_module {
 public:
  Tracer(const sc_core::sc_module_name& name, const Fabric& fabric, rtl::Waves& waves)
      : sc_module(name), waves_(waves), links_(fabric.out.size()) {
    const auto declare = [&](const char* group, const std::string& member, std::size_t port, unsigned width) {
      return waves.declare(std::string(fabric.name()) + "." + group, member + std::to_string(port), width);
    };
    for (std::size_t input = 0; input < fabric.in.size(); ++input) {
      depths_.push_back(declare("depth", "queue", input, 32));
    }
    for (std::size_t output = 0; output < links_.size(); ++output) {
      grants_.push_back(declare("grants", "output", output, 16));
      sources_.push_back(declare("granted_input", "output", output, 16));
    }
  }

  void depth(Port input, std::uint32_t packets, Cycles cycle) {
    waves_.change(depths_[input], cycle.count(), packets);
  }

  void connect(Link link, Cycles cycle) {
    waves_.change(grants_[link.output], cycle.count(), ++links_[link.output]);
    waves_.change(sources_[link.output], cycle.count(), link.input);
  }

  void disconnect(Port output, Cycles cycle) {
    waves_.change(grants_[output], cycle.count(), --links_[output]);
    if (links_[output] == 0) waves_.change(sources_[output], cycle.count(), 0);
  }

 private:
  using Signals = std::vector<rtl::Waves::Signal>;

  void start_of_simulation() override {
    for (const Signals* group : {&depths_, &grants_, &sources_}) {
      for (const rtl::Waves::Signal signal : *group) waves_.change(signal, 0, 0);
    }
  }

  rtl::Waves& waves_;
  std::vector<std::uint32_t> links_;  // in use, by output
  Signals depths_;
  Signals grants_;
  Signals sources_;
};

}  // namespace switchbench::models::crossbar
