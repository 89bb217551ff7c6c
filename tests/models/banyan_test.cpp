#include <numeric>

#include <gmock/gmock.h>
#include <rapidcheck.h>

#include <switchbench/models/blocks/broadcast_banyan.hpp>
#include <switchbench/models/blocks/concentrator.hpp>
#include <switchbench/models/blocks/running_adder.hpp>

#include "common/bits.hpp"
#include "copy_network/address_encoders.hpp"
#include "copy_network/lockstep.hpp"

namespace switchbench::models::copy_network {
namespace {

using Requests = std::vector<std::uint16_t>;
using blocks::Cell;
using blocks::Cells;
using Sources = std::vector<int>;  // by output: the input that its copy came from, or -1

/// The blocks from the adder to the banyan's outputs.
struct Datapath {
  Datapath(Port inputs, Port outputs, bool cyclic, bool split)
      : adder("adder", {inputs, outputs, cyclic, split}),
        encoders("encoders", inputs),
        concentrator("concentrator", {levels_for(std::max(inputs, outputs))}),
        banyan("banyan", {levels_for(std::max(inputs, outputs))}),
        outputs(outputs) {}

  Sources copy(const Requests& requests) {
    Sources sources(outputs, -1);
    for (const Cell& cell :
         banyan.route({}, concentrator.pack({}, encoders.encode({}, adder.grant({}, requests, outputs))))) {
      EXPECT_EQ(cell.low, cell.link);
      EXPECT_EQ(cell.high, cell.link);
      sources.at(cell.link) = cell.input;
    }
    return sources;
  }

  blocks::RunningAdder adder;
  AddressEncoders encoders;
  blocks::Concentrator concentrator;
  blocks::BroadcastBanyan banyan;
  Port outputs;
};

/// The specification: hand out outputs one by one, in service order from `start`, which it moves.
Sources deal(const Requests& requests, Port outputs, bool split, std::size_t& start) {
  Sources sources;
  for (std::size_t step = 0; step < requests.size(); ++step) {
    const std::size_t input = (start + step) % requests.size();
    const bool fits = sources.size() + requests[input] <= outputs;
    if (fits || split) sources.insert(sources.end(), requests[input], static_cast<int>(input));
    if (fits) continue;
    start = input;
    break;
  }
  sources.resize(outputs, -1);
  return sources;
}

/// Calls `visit` with each pattern of 8 requests of at most `most` copies that 8 outputs can serve.
template <class Visit>
void for_each_admissible(int most, Visit visit) {
  Requests requests(8);
  for (;;) {
    visit(requests);
    std::size_t digit = 0;
    for (; digit < requests.size(); ++digit) {
      if (++requests[digit] <= most && std::accumulate(requests.begin(), requests.end(), 0) <= 8) break;
      requests[digit] = 0;
    }
    if (digit == requests.size()) return;
  }
}

TEST(Banyan, DeliversEveryAdmissiblePatternAtEightPorts) {
  Datapath datapath(8, 8, false, false);
  int patterns = 0;
  for_each_admissible(8, [&](const Requests& requests) {
    std::size_t start = 0;
    ASSERT_EQ(datapath.copy(requests), deal(requests, 8, false, start));
    ++patterns;
  });
  EXPECT_EQ(patterns, 12870);  // 16 choose 8
}

TEST(Banyan, CollidesWithoutItsConcentrator) {
  Datapath datapath(8, 8, false, false);
  int patterns = 0;
  int collisions = 0;
  for_each_admissible(3, [&](const Requests& requests) {
    Cells unpacked = datapath.encoders.encode({}, datapath.adder.grant(Cycles(0), requests, 8));
    for (std::size_t index = 0; index < unpacked.size(); ++index)
      unpacked.data()[index].link = unpacked.data()[index].input;
    ++patterns;
    try {
      datapath.banyan.route({}, unpacked);
    } catch (const sc_core::sc_report& report) {
      ASSERT_STREQ(report.get_msg_type(), "switchbench/collision");
      ++collisions;
    }
  });
  // Reference counts from an independent simulator.
  EXPECT_EQ(patterns, 8938);
  EXPECT_EQ(collisions, 5526);
}

TEST(Banyan, DeliversRandomRequestsAtAnySizeUnderEveryPolicy) {
  EXPECT_TRUE(rc::check([] {
    const auto size = rc::gen::resize(
        100, rc::gen::oneOf(rc::gen::inRange<Port>(1, 70), rc::gen::element<Port>(127, 128, 1000, 1024)));
    const Port inputs = *size;
    const Port outputs = *size;
    const bool cyclic = *rc::gen::arbitrary<bool>();
    const bool split = *rc::gen::arbitrary<bool>();
    const Port most = std::min(outputs, *rc::gen::element<Port>(1, 2, 4, 1024));
    const auto request =
        rc::gen::resize(100, rc::gen::inRange<std::uint16_t>(0, static_cast<std::uint16_t>(most + 1)));

    Datapath datapath(inputs, outputs, cyclic, split);
    std::size_t start = 0;
    for (int slot = 0; slot < 4; ++slot) {
      const Requests requests = *rc::gen::container<Requests>(inputs, request);
      if (!cyclic) start = 0;
      RC_ASSERT(datapath.copy(requests) == deal(requests, outputs, split, start));
    }
  }));
}

/// An RTL adder that grants nothing.
class DeadAdder final : public rtl::RunningAdder {
  [[nodiscard]] std::uint32_t latency() const override { return 5; }
  void evaluate(std::uint64_t, const Requests&, std::uint32_t, rtl::AdderGrants&) override {}
};

TEST(RunningAdder, NamesTheCyclePortAndBothValuesOfAMismatch) {
  LockstepAdder adder("adder", {4, 4, true, false}, {}, std::make_unique<DeadAdder>());
  sc_core::sc_start(sc_core::SC_ZERO_TIME);
  adder.grant(Cycles(1), {0, 0, 0, 0}, 4);
  try {
    adder.grant(Cycles(17), {0, 0, 3, 0}, 4);
    FAIL() << "no mismatch was reported";
  } catch (const sc_core::sc_report& report) {
    EXPECT_STREQ(report.get_msg_type(), "switchbench/lockstep");
    EXPECT_THAT(report.get_msg(),
                testing::HasSubstr("cycle 22, port 2: grant is 0 in the RTL and 3 in the model"));
  }
}

}  // namespace
}  // namespace switchbench::models::copy_network
