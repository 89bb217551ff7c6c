#include <cstring>
#include <utility>

#include <switchbench/rtl/arbiter.hpp>

#include "drivers/harness.hpp"

namespace switchbench::rtl {
namespace {

using Kind = Bus::Kind;

class ArbiterDriver final : public Arbiter {
 public:
  ArbiterDriver(const ArbiterSetup& setup, const DriverOptions& options)
      : harness_(linked::arbiter, options, setup.ports, setup.ports), ports_(setup.ports) {
    harness_.start({harness_.bit_a_lane("request_i", Kind::input),
                    {"advance_i", Kind::input, 1},
                    {"granted_o", Kind::output, 1},
                    {"grant_o", Kind::output, harness_.levels()}},
                   false, [this](Harness::Random& random, Buses& buses) { randomise(random, buses); });
  }

  [[nodiscard]] std::uint32_t latency() const override { return harness_.latency(); }

  std::optional<std::uint32_t> arbitrate(std::uint64_t cycle, const std::uint64_t* requests) override {
    Buses& buses = harness_.buses;
    std::memcpy(buses[request].values.data(), requests, (ports_ + 7) / 8);
    if (ports_ % 16 != 0)
      buses[request].values[ports_ / 16] &= static_cast<std::uint16_t>((1U << ports_ % 16) - 1);
    buses[accepted].values[0] = std::exchange(accepted_, false) ? 1 : 0;
    harness_.transact(cycle);
    return buses[granted].values[0] != 0 ? std::optional<std::uint32_t>(buses[grant].values[0])
                                         : std::nullopt;
  }

  void advance() override { accepted_ = true; }

 private:
  enum : std::size_t { request, accepted, granted, grant };

  void randomise(Harness::Random& random, Buses& buses) const {
    std::vector<std::uint16_t>& words = buses[request].values;
    std::fill(words.begin(), words.end(), 0);
    for (std::uint32_t count = 0; count < ports_; ++count) {
      const auto port = static_cast<std::uint32_t>(random() % ports_);
      words[port / 16] |= static_cast<std::uint16_t>(1U << port % 16);
    }
    buses[accepted].values[0] = random() % 4 != 0 ? 1 : 0;
  }

  Harness harness_;
  std::uint32_t ports_;
  bool accepted_ = false;
};

}  // namespace

std::unique_ptr<Arbiter> make_arbiter(const ArbiterSetup& setup) { return make_arbiter_with(setup, {}); }

std::unique_ptr<Arbiter> make_arbiter_with(const ArbiterSetup& setup, const DriverOptions& options) {
  return std::make_unique<ArbiterDriver>(setup, options);
}

}  // namespace switchbench::rtl
