#pragma once

#include <map>
#include <string>

#include <fmt/core.h>

#include "monitors/packet_table.hpp"

namespace switchbench::testbench {

/// The first breach of each check that has failed.
class Breaches {
 public:
  explicit Breaches(Ticks period) : period_(period) {}

  /// By the check's name.
  [[nodiscard]] const std::map<std::string, std::string>& all() const { return all_; }

  /// Records a breach, naming `packet` if it is not null. Out of line, so that a passing check costs little.
  template <class... Numbers>
  [[gnu::cold, gnu::noinline]] void add(const char* check, Ticks time, const Record* packet,
                                        const char* format, Numbers... numbers) {
    if (all_.count(check) != 0) return;
    const std::string subject =
        packet == nullptr
            ? ""
            : fmt::format("packet {} from input {} ", PacketTable::serial(packet->id), packet->input);
    all_[check] =
        fmt::format("cycle {}: {}{}", time / period_, subject, fmt::format(fmt::runtime(format), numbers...));
  }

 private:
  Ticks period_;
  std::map<std::string, std::string> all_;
};

}  // namespace switchbench::testbench
