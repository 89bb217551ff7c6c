#include "crossbar/crosspoints.hpp"

#include "common/bits.hpp"
#include "common/report.hpp"

namespace switchbench::models::crossbar {
namespace {

/// A fast check, with one word for each set. False means only that the full check is needed: the matching is
/// illegal, or uses a port above 63.
bool is_plainly_legal(const Requests& requests, const Matching& matching) {
  std::uint64_t inputs = ~std::uint64_t{0};
  std::uint64_t outputs = requests.outputs().words()[0];
  const PortSet* asking = &requests.inputs(0);
  for (const auto& [input, output] : matching) {
    if ((input | output) >= word_bits || !has_bit(outputs, output)) return false;
    if (!has_bit(inputs & asking[output].words()[0], input)) return false;
    inputs ^= bit(input);
    outputs ^= bit(output);
  }
  return true;
}

}  // namespace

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
  if (is_plainly_legal(requests, matching)) return;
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
