#include <switchbench/rtl/banyan.hpp>

#include "drivers/harness.hpp"

namespace switchbench::rtl {
namespace {

class BanyanDriver final : public Banyan {
 public:
  BanyanDriver(const BanyanSetup& setup, const DriverOptions& options)
      : harness_(linked::banyan, options, setup.inputs, setup.outputs),
        setup_(setup),
        busy_(harness_.port("busy_o", harness_.lanes())),
        start_(harness_.scalar("start_i", harness_.levels())),
        collision_(harness_.scalar("collision_o")),
        grant_(harness_.by_lane("grant_i", setup.inputs)),
        first_(harness_.by_lane("first_i", setup.inputs)),
        rank_(harness_.by_lane("rank_i", setup.inputs)),
        source_(harness_.by_lane("source_o", setup.outputs)),
        index_(harness_.by_lane("index_o", setup.outputs)) {
    harness_.start();
  }

  [[nodiscard]] std::uint32_t latency() const override { return harness_.latency(); }

  void route(std::uint64_t cycle, const AdderGrants& grants, BanyanCopies& copies) override {
    const auto present = [&] {
      grant_.write(grants.grant);
      first_.write(grants.first);
      rank_.write(grants.rank);
      start_.write(first_granted(grants));
    };
    harness_.transact(cycle, present, [&] {
      read_busy(cycle + latency(), copies.busy);
      source_.read(copies.source);
      index_.read(copies.index);
      copies.collision = collision_.read() != 0;
    });
  }

 private:
  [[nodiscard]] std::uint32_t first_granted(const AdderGrants& grants) const {
    for (std::uint32_t input = 0; input < setup_.inputs; ++input) {
      if (grants.grant[input] != 0 && grants.rank[input] == 0) return input;
    }
    return 0;
  }

  void read_busy(std::uint64_t cycle, std::vector<std::uint8_t>& busy) const {
    const auto* bytes = static_cast<const std::uint8_t*>(busy_.data);
    busy.resize(setup_.outputs);
    for (std::uint32_t output = 0; output < harness_.lanes(); ++output) {
      const auto bit = static_cast<std::uint8_t>(bytes[output / 8] >> output % 8 & 1);
      if (output < setup_.outputs) {
        busy[output] = bit;
      } else if (bit != 0) {
        harness_.fail(cycle, "a copy left on output " + std::to_string(output) + ", which is not in use");
      }
    }
  }

  Harness harness_;
  BanyanSetup setup_;
  const Net& busy_;
  ScalarPort start_, collision_;
  LanePort grant_, first_, rank_, source_, index_;
};

}  // namespace

std::unique_ptr<Banyan> make_banyan(const BanyanSetup& setup) { return make_banyan_with(setup, {}); }

std::unique_ptr<Banyan> make_banyan_with(const BanyanSetup& setup, const DriverOptions& options) {
  return std::make_unique<BanyanDriver>(setup, options);
}

}  // namespace switchbench::rtl
