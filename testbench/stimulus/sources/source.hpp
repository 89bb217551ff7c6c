#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include <switchbench/models/outlook.hpp>
#include <switchbench/testbench/source.hpp>
#include <switchbench/testbench/traffic.hpp>
#include <switchbench/tlm/units.hpp>

namespace switchbench::testbench {

/// A source whose runs can be split.
class BranchingSource : public Source {
 public:
  /// Becomes a copy of `other`, which is of its own type.
  virtual void assign(const BranchingSource& other) = 0;
  /// Draws afresh all that has not happened yet.
  virtual void reseed(std::uint64_t salt) = 0;
  virtual void look_ahead(std::vector<models::Outlook::Input>& /*inputs*/) const {}
};

template <class Derived>
class Branching : public BranchingSource {
 public:
  [[nodiscard]] std::unique_ptr<Source> clone() const override {
    return std::make_unique<Derived>(static_cast<const Derived&>(*this));
  }
  void assign(const BranchingSource& other) override {
    static_cast<Derived&>(*this) = static_cast<const Derived&>(other);
  }
};

using SourceFactory = std::function<std::unique_ptr<Source>(const Traffic&, const SourceSetup&)>;

std::unique_ptr<Source> make_bernoulli_source(const Traffic& traffic, const SourceSetup& setup);
std::unique_ptr<Source> make_bursty_source(const Traffic& traffic, const SourceSetup& setup);
std::unique_ptr<Source> make_modulated_source(const Traffic& traffic, const SourceSetup& setup);
std::unique_ptr<Source> make_saturated_source(const Traffic& traffic, const SourceSetup& setup);

/// `source`, with the traffic's classes and sizes if it has any.
std::unique_ptr<Source> marked(std::unique_ptr<Source> source, const Traffic& traffic, std::uint64_t seed);

}  // namespace switchbench::testbench
