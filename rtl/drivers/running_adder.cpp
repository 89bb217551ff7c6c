#include <switchbench/rtl/running_adder.hpp>

#include "drivers/harness.hpp"

namespace switchbench::rtl {
namespace {

class AdderDriver final : public RunningAdder {
 public:
  AdderDriver(const AdderSetup& setup, const DriverOptions& options)
      : harness_(linked::running_adder, options, setup.inputs, setup.outputs),
        outputs_(setup.outputs),
        capacity_(harness_.scalar("capacity_i", harness_.levels() + 1)),
        next_start_(harness_.scalar("next_start_o", harness_.levels())),
        request_(harness_.by_lane("request_i", setup.inputs)),
        grant_(harness_.by_lane("grant_o", setup.inputs)),
        first_(harness_.by_lane("first_o", setup.inputs)),
        rank_(harness_.by_lane("rank_o", setup.inputs)) {
    harness_.scalar("inputs_i", harness_.levels() + 1).write(setup.inputs);
    harness_.scalar("cyclic_i").write(setup.cyclic);
    harness_.scalar("split_i").write(setup.split);
    harness_.start();
  }

  [[nodiscard]] std::uint32_t latency() const override { return harness_.latency(); }

  void evaluate(std::uint64_t cycle, const std::vector<std::uint16_t>& requests, std::uint32_t capacity,
                AdderGrants& grants) override {
    if (capacity > outputs_) {
      throw std::invalid_argument("a running adder with " + std::to_string(outputs_) +
                                  " outputs was given a capacity of " + std::to_string(capacity));
    }
    const auto present = [&] {
      request_.write(requests);
      capacity_.write(capacity);
    };
    harness_.transact(cycle, present, [&] {
      grant_.read(grants.grant);
      first_.read(grants.first);
      rank_.read(grants.rank);
      grants.next_start = next_start_.read();
    });
  }

 private:
  Harness harness_;
  std::uint32_t outputs_;
  ScalarPort capacity_, next_start_;
  LanePort request_, grant_, first_, rank_;
};

}  // namespace

std::unique_ptr<RunningAdder> make_running_adder(const AdderSetup& setup) {
  return make_running_adder_with(setup, {});
}

std::unique_ptr<RunningAdder> make_running_adder_with(const AdderSetup& setup, const DriverOptions& options) {
  return std::make_unique<AdderDriver>(setup, options);
}

}  // namespace switchbench::rtl
