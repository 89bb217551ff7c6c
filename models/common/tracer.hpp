#pragma once

#include <unordered_map>

#include <switchbench/models/fabric.hpp>
#include <switchbench/rtl/waves.hpp>

namespace switchbench::models {

/// Writes what every Watch in a fabric publishes to a waveform file, under the name of the Watch's module.
class Tracer : public sc_core::sc_module, private tlm::tlm_analysis_if<blocks::Decision> {
 public:
  Tracer(const sc_core::sc_module_name& name, rtl::Waves& waves) : sc_module(name), waves_(waves) {}

 private:
  void end_of_elaboration() override { attach(*get_parent_object()); }
  void start_of_simulation() override;
  void attach(const sc_core::sc_object& module);
  void write(const blocks::Decision& decision) override;

  rtl::Waves& waves_;
  std::unordered_map<const blocks::Signal*, std::vector<rtl::Waves::Signal>> wires_;
};

}  // namespace switchbench::models
