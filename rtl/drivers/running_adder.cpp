#include <switchbench/rtl/running_adder.hpp>

#include "drivers/harness.hpp"

namespace switchbench::rtl {
namespace {

using Kind = Bus::Kind;

class AdderDriver final : public RunningAdder {
 public:
  AdderDriver(const AdderSetup& setup, const DriverOptions& options)
      : harness_(linked::running_adder, options, setup.inputs, setup.outputs), outputs_(setup.outputs) {
    const std::uint32_t levels = harness_.levels();
    const auto setting = [](const char* name, std::uint32_t width, std::uint32_t value) {
      return Bus{name, Kind::setting, width, {static_cast<std::uint16_t>(value)}};
    };
    harness_.start({{"capacity_i", Kind::input, levels + 1},
                    harness_.by_lane("request_i", Kind::input, setup.inputs),
                    harness_.by_lane("grant_o", Kind::output, setup.inputs),
                    harness_.by_lane("first_o", Kind::output, setup.inputs),
                    harness_.by_lane("rank_o", Kind::output, setup.inputs),
                    {"next_start_o", Kind::output, levels},
                    setting("inputs_i", levels + 1, setup.inputs),
                    setting("cyclic_i", 1, setup.cyclic ? 1 : 0),
                    setting("split_i", 1, setup.split ? 1 : 0)},
                   false, [this](Harness::Random& random, Buses& buses) { randomise(random, buses); });
  }

  [[nodiscard]] std::uint32_t latency() const override { return harness_.latency(); }

  void evaluate(std::uint64_t cycle, const std::vector<std::uint16_t>& requests, std::uint32_t capacity,
                AdderGrants& grants) override {
    if (capacity > outputs_) {
      throw std::invalid_argument("a running adder with " + std::to_string(outputs_) +
                                  " outputs was given a capacity of " + std::to_string(capacity));
    }
    harness_.set(request, requests);
    harness_.buses[room].values[0] = static_cast<std::uint16_t>(capacity);
    harness_.transact(cycle);
    harness_.get(grant, grants.grant);
    harness_.get(first, grants.first);
    harness_.get(rank, grants.rank);
    grants.next_start = harness_.buses[next_start].values[0];
  }

 private:
  enum : std::size_t { room, request, grant, first, rank, next_start };

  /// Half the slots ask for far more than fits, so that the sums overflow a narrow lane.
  void randomise(Harness::Random& random, Buses& buses) const {
    const std::uint32_t most = random() % 2 != 0 ? outputs_ : std::min(outputs_, 2U);
    for (std::size_t input = 0; input < buses[request].used; ++input)
      buses[request].values[input] =
          static_cast<std::uint16_t>(std::min<std::uint32_t>(random() % (2 * most + 1), most));
    buses[room].values[0] = static_cast<std::uint16_t>(random() % 4 != 0 ? outputs_ : random() % outputs_);
  }

  Harness harness_;
  std::uint32_t outputs_;
};

}  // namespace

std::unique_ptr<RunningAdder> make_running_adder(const AdderSetup& setup) {
  return make_running_adder_with(setup, {});
}

std::unique_ptr<RunningAdder> make_running_adder_with(const AdderSetup& setup, const DriverOptions& options) {
  return std::make_unique<AdderDriver>(setup, options);
}

}  // namespace switchbench::rtl
