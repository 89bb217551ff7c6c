#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <systemc>

#include <switchbench/models/crossbar.hpp>

namespace switchbench::models::crossbar {

struct CrosspointsInterface : blocks::Interface {
  /// Reports an illegal matching as a fault and, if the run goes on, empties it.
  virtual void check(const Requests& requests, Matching& matching) = 0;
  /// Reports a fault of the matching that answered `requests`.
  virtual void fault(const Requests& requests, const std::string& what) const = 0;
  [[nodiscard]] virtual std::uint64_t matchings() const = 0;
};

/// The grid of crosspoints. It checks that each matching is legal, since the scheduler may be a user's.
class Crosspoints final : public blocks::Stateless<CrosspointsInterface> {
 public:
  static constexpr Cycles latency{1};

  Crosspoints(const sc_core::sc_module_name& name, const CrossbarConfig& config);

  void check(const Requests& requests, Matching& matching) override;
  [[gnu::cold]] void fault(const Requests& requests, const std::string& what) const override;
  [[nodiscard]] std::uint64_t matchings() const override { return matchings_; }

 private:
  [[nodiscard]] const char* objection(const Requests& requests, Link link) const;

  std::uint64_t matchings_ = 0;
  std::vector<std::uint64_t> input_used_;  // the number of the last matching that had the port
  std::vector<std::uint64_t> output_used_;
};

}  // namespace switchbench::models::crossbar
