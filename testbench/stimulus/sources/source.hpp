#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include <switchbench/models/outlook.hpp>
#include <switchbench/testbench/source.hpp>
#include <switchbench/testbench/traffic.hpp>
#include <switchbench/tlm/units.hpp>

#include "sources/rare_states.hpp"

namespace switchbench::testbench {

/// A source whose runs can be split. It enters its rare states only when it is told to try.
class BranchingSource : public Source {
 public:
  /// Becomes a copy of `other`, which is of its own type.
  virtual void assign(const BranchingSource& other) = 0;
  /// Draws afresh all that has not happened yet.
  virtual void reseed(std::uint64_t salt) = 0;
  virtual void look_ahead(std::vector<models::Outlook::Input>& /*inputs*/) const {}
  /// Tries to enter a rare state at `offset` into the next slot. Offsets must not decrease within a slot.
  virtual void try_entry(const RareStates::Entry& /*entry*/, double /*offset*/) {}
  /// The sum of the rarities of its present states.
  [[nodiscard]] virtual int rarity() const { return 0; }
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
/// For the inputs that are `evenly_spaced`. The source that `make_rest` makes has the others, if any has
/// load.
std::unique_ptr<Source> make_constant_source(const Traffic& traffic, const SourceSetup& setup,
                                             const SourceFactory& make_rest);

/// Sources for splitting. They leave the entries of `rare`, which must outlive them, to the caller. The first
/// takes any traffic that can be split.
std::unique_ptr<BranchingSource> branching_source(const Traffic& traffic, std::uint64_t seed,
                                                  const RareStates& rare);
std::unique_ptr<BranchingSource> branching_bursty_source(const Traffic& traffic, std::uint64_t seed,
                                                         const RareStates& rare);
std::unique_ptr<BranchingSource> branching_modulated_source(const Traffic& traffic, std::uint64_t seed,
                                                            const RareStates& rare);

/// `source`, with the traffic's classes and sizes if it has any.
std::unique_ptr<Source> marked(std::unique_ptr<Source> source, const Traffic& traffic, std::uint64_t seed);

}  // namespace switchbench::testbench
