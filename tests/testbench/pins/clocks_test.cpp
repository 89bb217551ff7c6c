#include "testbench/pins/pinned.hpp"

namespace switchbench::test::pins {
namespace {

using PinClocks = Pinned;

TEST_F(PinClocks, EachSideHasItsClockAndReset) {
  add({in("s_clk"), in("m_clk"), in("s_rst"), in("m_rst_n")});
  EXPECT_EQ(find().out_period, 1);
  const Pinout pinout = find("clocks.m_clk = '5 ns'\n[clock]\nperiod_ns = 2");
  EXPECT_EQ(pinout.out_period, 2.5);
  ASSERT_EQ(pinout.clocks.size(), 2U);
  EXPECT_EQ(at(pinout.clocks[0].pin), "m_clk 0:0");
  EXPECT_EQ(pinout.clocks[0].period, 2.5);
  EXPECT_EQ(pinout.clocks[1].period, 1);
  ASSERT_EQ(pinout.resets.size(), 2U);
  EXPECT_FALSE(pinout.resets[0].active_high);
  EXPECT_TRUE(pinout.resets[1].active_high);
  EXPECT_THAT(pinout.summary,
              HasSubstr("clock m_clk (5 ns, the outputs'), clock s_clk, reset m_rst_n (active low)"));
  EXPECT_THAT(refusal("clocks.s_clk = 4"), HasSubstr("Under [clock], set period_ns = 4"));
  EXPECT_THAT(refusal("clocks.m_clk = 65"), HasSubstr("from 0.015625 to 64 ns"));
  EXPECT_THAT(refusal("clocks.m_clock = 2"),
              HasSubstr("fabric.clocks.m_clock: the design has no such input"));
  EXPECT_THAT(refusal("clocks.s_tdata = 2"), HasSubstr("s_tdata is more than one bit"));
}

TEST_F(PinClocks, AreNamedWhereTheirWordsDoNotTell) {
  add({in("clk"), in("Phi")});
  EXPECT_THAT(refusal("clocks.Phi = 0.5"), HasSubstr("add a line such as: pins.out_clock = "));
  EXPECT_EQ(find("clocks.Phi = 0.5\npins.out_clock = 'Phi'").out_period, 0.5);
  EXPECT_EQ(find("clocks.Phi = 0.5\npins.out_clock = 'clk'").out_period, 1);
  EXPECT_EQ(find("pins.clock = ['clk', 'Phi']").clocks.size(), 2U);
  EXPECT_THAT(refusal("clocks.Phi = 0.5\npins.in_clock = 'Phi'"), HasSubstr("set period_ns = 0.5"));
  EXPECT_THAT(refusal("clocks = { Phi = 2, clk = 2 }"), HasSubstr("set period_ns = 2"));
  EXPECT_THAT(refusal("pins.in_clock = 'none'"), HasSubstr("the name of one clock"));
}

TEST_F(PinClocks, OneNameLeavesTheOthersToBeTied) {
  add({in("clk"), in("scan_clk"), in("rst"), in("test_rst")});
  const Pinout pinout =
      find("pins = { clock = 'clk', reset = 'rst' }\nties = { scan_clk = 0, test_rst = 0 }");
  EXPECT_EQ(pinout.clocks.size(), 1U);
  EXPECT_EQ(pinout.resets.size(), 1U);
  EXPECT_THAT(refusal("pins.clock = 'clk'"), HasSubstr("ties = { scan_clk = 0 }"));
}

TEST_F(PinClocks, AnEnableOrADividerIsNoClock) {
  add({in("clk"), in("clk_en"), in("clk_div", 8)});
  EXPECT_THAT(refusal(), HasSubstr("ties = { clk_div = 0, clk_en = 0 }"));
}

TEST_F(PinClocks, AStrayBitAsksForAClock) {
  add({in("tick")});
  EXPECT_THAT(refusal(), HasSubstr("pins.clock = \"tick\""));
  EXPECT_THAT(find("ties.tick = 1").clocks, IsEmpty());
}

TEST_F(PinClocks, EachResetHasItsPolarity) {
  add({in("clk"), in("a_rst"), in("b_rst"), in("c_rst_b")});
  EXPECT_THAT(find().summary, HasSubstr("b_rst (active high), reset c_rst_b (active low)"));
  add({in("clear")});
  const std::string named = "pins.reset = ['clear', 'a_rst']\nties = { b_rst = 0, c_rst_b = 1 }\n";
  EXPECT_THAT(refusal(named), HasSubstr("the name of the reset clear does not say"));
  EXPECT_THAT(find(named + "pins.reset_active = ['low', 'high']").summary,
              HasSubstr("clear (active low), reset a_rst (active high)"));
  EXPECT_THAT(find(named + "pins.reset_active = 'low'").summary, HasSubstr("a_rst (active low)"));
  EXPECT_THAT(refusal(named + "pins.reset_active = ['low']"), HasSubstr("one for each of clear, a_rst"));
}

}  // namespace
}  // namespace switchbench::test::pins
