#pragma once

#include <any>
#include <functional>
#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include <systemc>

#include <switchbench/models/blocks/watch.hpp>

namespace switchbench::models::blocks {

/// What every block's interface offers.
class Interface : public virtual sc_core::sc_interface {
 public:
  /// From the block's inputs to its decision.
  [[nodiscard]] virtual Cycles latency_cycles() const { return Cycles(1); }
  /// All that the block remembers, as a value. Empty if it cannot be copied, as RTL cannot.
  [[nodiscard]] virtual std::any save_state() const { return {}; }
  /// Restores a state that `save_state` gave, of this block or of one built alike.
  virtual void restore_state(const std::any& /*state*/) {}
  /// A block that uses random numbers passes this to `Random::reseed`, so that copies of one state diverge.
  virtual void reseed(std::uint64_t /*salt*/) {}
};

/// A hardware block: a module that offers the interface `Offered` through an export.
template <class Offered>
class Block : public sc_core::sc_module, public Offered {
 public:
  using BlockInterface = Offered;

  sc_core::sc_export<Offered> calls{"calls"};
  Watch watch;

 protected:
  explicit Block(const sc_core::sc_module_name& name) : sc_module(name) { calls.bind(*this); }
};

/// Calls `value.reseed(salt)` if there is such a function.
template <class Value>
auto reseed_value(Value& value, std::uint64_t salt, int /*preferred*/) -> decltype(value.reseed(salt)) {
  value.reseed(salt);
}
template <class Value>
void reseed_value(Value& /*value*/, std::uint64_t /*salt*/, long /*fallback*/) {}

/// A block that remembers nothing but `state_`.
template <class Base, class State>
class Stateful : public Base {
 public:
  [[nodiscard]] std::any save_state() const override { return state_; }
  void restore_state(const std::any& state) override { state_ = std::any_cast<const State&>(state); }
  void reseed(std::uint64_t salt) override { reseed_value(state_, salt, 0); }

 protected:
  explicit Stateful(const sc_core::sc_module_name& name, State state = {})
      : Base(name), state_(std::move(state)) {}

  State state_;
};

/// A block that remembers nothing.
template <class Offered>
using Stateless = Stateful<Block<Offered>, std::tuple<>>;

/// Lets a plain value that lives elsewhere be saved and restored like a block.
template <class Value>
class Remembered final : public Interface {
 public:
  explicit Remembered(Value& value) : value_(value) {}
  [[nodiscard]] std::any save_state() const override { return value_; }
  void restore_state(const std::any& state) override { value_ = std::any_cast<const Value&>(state); }
  void reseed(std::uint64_t salt) override { reseed_value(value_, salt, 0); }

 private:
  Value& value_;
};

/// A block, and the port by which the module that owns it calls it.
template <class Offered>
class Part {
 public:
  explicit Part(std::unique_ptr<Block<Offered>> block)
      : block_(std::move(block)), port_(("to_" + std::string(block_->basename())).c_str()) {
    port_.bind(block_->calls);
  }

  /// Calls through the port. Valid only after elaboration.
  Offered* operator->() { return port_.operator->(); }
  /// The block itself, at any time.
  [[nodiscard]] Block<Offered>& block() const { return *block_; }

 private:
  std::unique_ptr<Block<Offered>> block_;
  sc_core::sc_port<Offered> port_;
};

/// Combines the states of several blocks or values into one, which is empty if any of them is.
[[nodiscard]] std::any joined(std::vector<std::any> states);
[[nodiscard]] inline const std::vector<std::any>& parts_of(const std::any& state) {
  return std::any_cast<const std::vector<std::any>&>(state);
}

/// Blocks of your own, for a fabric to build in place of its own:
///
///     config.blocks.use<MyAdmission>();
class Replacements {
 public:
  template <class Offered>
  using Make =
      std::function<std::unique_ptr<Block<Offered>>(const char* name, const typename Offered::Setup&)>;

  /// Replaces each block with `Own`'s interface, or only that of the given name. `Own` is constructed from
  /// the module's name and the interface's `Setup`.
  template <class Own>
  Replacements& use(std::string name = {}) {
    return use<typename Own::BlockInterface>(
        [](const char* module, const auto& setup) { return std::make_unique<Own>(module, setup); },
        std::move(name));
  }

  /// The same with a function that makes the block.
  template <class Offered>
  Replacements& use(Make<Offered> make, std::string name = {}) {
    entries_.push_back({std::move(make), std::move(name), std::make_shared<bool>()});
    return *this;
  }

  /// The latest replacement that fits, or else the fabric's own `Default`, which also gets the `extras`.
  template <class Default, class Offered = typename Default::BlockInterface, class... Extras>
  [[nodiscard]] std::unique_ptr<Block<Offered>> make(const char* name, const typename Offered::Setup& setup,
                                                     const Extras&... extras) const {
    for (auto entry = entries_.rbegin(); entry != entries_.rend(); ++entry) {
      const auto* make = std::any_cast<Make<Offered>>(&entry->make);
      if (make == nullptr || !(entry->name.empty() || entry->name == name)) continue;
      *entry->used = true;
      return (*make)(name, setup);
    }
    return std::make_unique<Default>(name, setup, extras...);
  }

  [[nodiscard]] bool empty() const { return entries_.empty(); }
  /// Whether every replacement has been built, through this object or a copy.
  [[nodiscard]] bool all_used() const;

 private:
  struct Entry {
    std::any make;
    std::string name;
    std::shared_ptr<bool> used;
  };
  std::vector<Entry> entries_;
};

}  // namespace switchbench::models::blocks
