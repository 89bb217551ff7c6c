#include <switchbench/rtl/arbiter.hpp>

#include "drivers/harness.hpp"

namespace switchbench::rtl {
namespace {

class ArbiterDriver final : public Arbiter {
 public:
  ArbiterDriver(const ArbiterSetup& setup, const DriverOptions& options)
      : harness_(linked::arbiter, options, setup.ports, setup.ports),
        ports_(setup.ports),
        request_(static_cast<std::uint8_t*>(harness_.port("request_i", harness_.lanes()).data)),
        advance_(harness_.scalar("advance_i")),
        granted_(harness_.scalar("granted_o")),
        grant_(harness_.scalar("grant_o", harness_.levels())) {
    harness_.start();
  }

  [[nodiscard]] std::uint32_t latency() const override { return harness_.latency(); }

  std::optional<std::uint32_t> arbitrate(std::uint64_t cycle, const std::uint64_t* requests) override {
    const auto present = [&] {
      std::memcpy(request_, requests, (ports_ + 7) / 8);
      if (ports_ % 8 != 0) request_[ports_ / 8] &= static_cast<std::uint8_t>((1U << ports_ % 8) - 1);
      advance_.write(accepted_);
      accepted_ = false;
    };
    std::optional<std::uint32_t> grant;
    harness_.transact(cycle, present, [&] {
      if (granted_.read() != 0) grant = grant_.read();
      advance_.write(0);
    });
    return grant;
  }

  void advance() override { accepted_ = true; }

 private:
  Harness harness_;
  std::uint32_t ports_;
  std::uint8_t* request_;
  ScalarPort advance_, granted_, grant_;
  bool accepted_ = false;
};

}  // namespace

std::unique_ptr<Arbiter> make_arbiter(const ArbiterSetup& setup) { return make_arbiter_with(setup, {}); }

std::unique_ptr<Arbiter> make_arbiter_with(const ArbiterSetup& setup, const DriverOptions& options) {
  return std::make_unique<ArbiterDriver>(setup, options);
}

}  // namespace switchbench::rtl
