#include "crossbar/crosspoints.hpp"

#include "common/report.hpp"

namespace switchbench::models::crossbar {

Crosspoints::Crosspoints(const sc_core::sc_module_name& name, const CrossbarConfig& config)
    : Stateful(name), input_used_(config.inputs), output_used_(config.outputs) {}

inline const char* Crosspoints::objection(const Requests& requests, Link link) const {
  if (link.input >= input_used_.size() || link.output >= output_used_.size()) return "there is no such port";
  if (input_used_[link.input] == matchings_) return "the input is matched twice";
  if (output_used_[link.output] == matchings_) return "the output is matched twice";
  if (!requests.inputs(link.output).contains(link.input)) return "the input did not ask for it";
  if (!requests.outputs().contains(link.output)) return "the output cannot take a packet";
  return nullptr;
}

void Crosspoints::check(const Requests& requests, Matching& matching) {
  ++matchings_;
  for (const Link link : matching) {
    if (const char* cause = objection(requests, link)) {
      fault(requests, "input " + std::to_string(link.input) + " was matched to output " +
                          std::to_string(link.output) + ", but " + cause);
      return matching.clear();
    }
    input_used_[link.input] = output_used_[link.output] = matchings_;
  }
}

void Crosspoints::fault(const Requests& requests, const std::string& what) const {
  report_fault(*this, "matching", "cycle " + std::to_string(requests.cycle().count()) + ": " + what);
}

}  // namespace switchbench::models::crossbar
