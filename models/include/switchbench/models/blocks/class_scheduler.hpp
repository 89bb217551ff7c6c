#pragma once

#include <array>
#include <vector>

#include <switchbench/models/blocks/block.hpp>
#include <switchbench/models/services.hpp>

namespace switchbench::models::blocks {

/// Chooses, at each output, the class whose packet goes next.
class ClassSchedulerInterface : public Interface {
 public:
  struct Setup {
    Port outputs = 0;
    Classes classes = {};
    std::uint32_t cell_bytes = 1;
  };
  /// By class, the bytes of its first packet; 0 if it has none.
  using Heads = std::array<std::uint32_t, max_classes>;

  /// Chooses one of the classes that have a packet. That packet is then sent.
  virtual std::uint32_t choose(Port output, const Heads& heads, Cycles cycle) = 0;
};

/// An output's state in deficit round robin.
struct Round {
  std::uint32_t turn = 0;
  std::array<std::uint64_t, max_classes> deficits{};
};

/// Strict classes first, then deficit round robin (Shreedhar and Varghese) among the weighted ones. Weighted
/// round robin is the same with every packet counted as 1.
class ClassOrder {
 public:
  using Heads = ClassSchedulerInterface::Heads;

  /// Throws ConfigError.
  ClassOrder(const Classes& classes, std::uint32_t cell_bytes);

  [[nodiscard]] std::uint32_t choose(Round& round, const Heads& heads) const;

 private:
  std::uint32_t choose_weighted(Round& round, const Heads& heads) const;

  std::uint32_t classes_;
  bool by_bytes_;
  std::array<std::uint64_t, max_classes> quanta_{};  // 0 for a strict class
};

/// Applies ClassOrder at each output.
class ClassScheduler : public Stateful<Block<ClassSchedulerInterface>, std::vector<Round>> {
 public:
  ClassScheduler(const sc_core::sc_module_name& name, const Setup& setup);

  std::uint32_t choose(Port output, const Heads& heads, Cycles cycle) override;

 private:
  ClassOrder order_;
  const Signal& chosen_;
};

}  // namespace switchbench::models::blocks
