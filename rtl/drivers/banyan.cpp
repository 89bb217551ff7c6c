#include <switchbench/rtl/banyan.hpp>

#include "drivers/harness.hpp"

namespace switchbench::rtl {
namespace {

using Kind = Bus::Kind;

class BanyanDriver final : public Banyan {
 public:
  BanyanDriver(const BanyanSetup& setup, const DriverOptions& options)
      : harness_(linked::banyan, options, setup.inputs, setup.outputs), setup_(setup) {
    harness_.start({{"start_i", Kind::input, harness_.levels()},
                    harness_.by_lane("grant_i", Kind::input, setup.inputs),
                    harness_.by_lane("first_i", Kind::input, setup.inputs),
                    harness_.by_lane("rank_i", Kind::input, setup.inputs),
                    harness_.bit_a_lane("busy_o", Kind::output),
                    harness_.by_lane("source_o", Kind::output, setup.outputs),
                    harness_.by_lane("index_o", Kind::output, setup.outputs),
                    {"collision_o", Kind::output, 1}},
                   true, [this](Harness::Random& random, Buses& buses) { randomise(random, buses); });
  }

  [[nodiscard]] std::uint32_t latency() const override { return harness_.latency(); }

  void route(std::uint64_t cycle, const AdderGrants& grants, BanyanCopies& copies) override {
    harness_.set(grant, grants.grant);
    harness_.set(first, grants.first);
    harness_.set(rank, grants.rank);
    harness_.buses[start].values[0] = first_granted(grants);
    harness_.transact(cycle);
    read_busy(cycle + latency(), copies.busy);
    harness_.get(source, copies.source);
    harness_.get(index, copies.index);
    copies.collision = harness_.buses[collision].values[0] != 0;
  }

 private:
  enum : std::size_t { start, grant, first, rank, busy, source, index, collision };

  [[nodiscard]] std::uint16_t first_granted(const AdderGrants& grants) const {
    for (std::uint32_t input = 0; input < setup_.inputs; ++input) {
      if (grants.grant[input] != 0 && grants.rank[input] == 0) return static_cast<std::uint16_t>(input);
    }
    return 0;
  }

  void read_busy(std::uint64_t cycle, std::vector<std::uint8_t>& outputs) const {
    outputs.resize(setup_.outputs);
    for (std::uint32_t output = 0; output < harness_.lanes(); ++output) {
      const auto bit = static_cast<std::uint8_t>(harness_.buses[busy].values[output / 16] >> output % 16 & 1);
      if (output < setup_.outputs) {
        outputs[output] = bit;
      } else if (bit != 0) {
        harness_.fail(cycle, "a copy left on output " + std::to_string(output) + ", which is not in use");
      }
    }
  }

  /// Grants as a right adder might give them.
  void randomise(Harness::Random& random, Buses& buses) const {
    const auto origin = static_cast<std::uint32_t>(random() % setup_.inputs);
    buses[start].values[0] = static_cast<std::uint16_t>(origin);
    std::uint32_t copies = 0;
    std::uint32_t packets = 0;
    for (std::uint32_t step = 0; step < setup_.inputs; ++step) {
      const std::uint32_t input = (origin + step) % setup_.inputs;
      const auto granted = std::min<std::uint32_t>(random() % 4, setup_.outputs - copies);
      buses[grant].values[input] = static_cast<std::uint16_t>(granted);
      buses[first].values[input] = static_cast<std::uint16_t>(granted != 0 ? copies : 0);
      buses[rank].values[input] = static_cast<std::uint16_t>(granted != 0 ? packets++ : 0);
      copies += granted;
    }
  }

  Harness harness_;
  BanyanSetup setup_;
};

}  // namespace

std::unique_ptr<Banyan> make_banyan(const BanyanSetup& setup) { return make_banyan_with(setup, {}); }

std::unique_ptr<Banyan> make_banyan_with(const BanyanSetup& setup, const DriverOptions& options) {
  return std::make_unique<BanyanDriver>(setup, options);
}

}  // namespace switchbench::rtl
