#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <systemc>

#include <switchbench/models/crossbar.hpp>

namespace switchbench::models::crossbar {

/// The grid of crosspoints, which trusts no scheduler: it checks each matching before it closes any.
class Crosspoints : public sc_core::sc_module {
 public:
  static constexpr Cycles latency{1};

  Crosspoints(const sc_core::sc_module_name& name, const CrossbarConfig& config);

  /// Reports an illegal matching as a fault and, if the run goes on, empties it.
  void check(const Requests& requests, Matching& matching);
  /// Reports a fault of the matching that answered `requests`.
  [[gnu::cold]] void fault(const Requests& requests, const std::string& what) const;

  [[nodiscard]] std::uint64_t matchings() const { return matchings_; }

 private:
  [[nodiscard]] const char* objection(const Requests& requests, Link link) const;

  std::uint64_t matchings_ = 0;
  std::vector<std::uint64_t> input_used_;  // the number of the last matching that had the port
  std::vector<std::uint64_t> output_used_;
};

}  // namespace switchbench::models::crossbar
