#include "testbench/pins/pinned.hpp"

namespace switchbench::test::pins {
namespace {

using PinRoles = Pinned;

TEST_F(PinRoles, RareWordsCountOnlyWhereTheUsualOnesFindNothing) {
  add({out("v_mon", 2), out("flit_count", 64)});
  EXPECT_THAT(find().unchecked, ElementsAre("v_mon", "flit_count"));
  pins = {in("v_i", 2),  out("yumi_o", 2),     in("in_flit", 64),  in("dst", 2),
          out("v_o", 2), in("dst_ready_i", 2), out("out_flit", 64)};
  EXPECT_THAT(find().summary,
              HasSubstr("in_valid v_i, in_ready yumi_o, in_data in_flit, in_dest dst, out_valid v_o"));
}

TEST_F(PinRoles, CodesReplaceTheOutputsNumbers) {
  add({in("s_tdest", 16)});
  const Pinout pinout = find("dest_codes = [0x40, 1]\npins.dest_beats = 'first'");
  ASSERT_EQ(pinout.encodings.size(), 1U);
  EXPECT_EQ(pinout.encodings[0].describe(), "one of the codes 64, 1");
  EXPECT_TRUE(pinout.dest_in_header);
  EXPECT_FALSE(find("pins.dest_beats = 'all'").dest_in_header);
  EXPECT_EQ(find().encodings.size(), 8U);
  EXPECT_THAT(refusal("dest_codes = [1]"),
              HasSubstr("a list of 2 whole numbers, one for each output; this list has 1"));
  EXPECT_THAT(refusal("dest_codes = [1, 1]"), HasSubstr("outputs 0 and 1 both have 1"));
  EXPECT_THAT(refusal("dest_codes = [1, 256]"), HasSubstr("output 1: 256 does not fit the 8 bits"));
  EXPECT_THAT(refusal("dest_codes = [-1, 2]"), HasSubstr("output 0: expected a whole number"));
  EXPECT_THAT(refusal("dest_codes = [1, 2]\npins.dest_shift = 1"), HasSubstr("remove one of the two"));
  EXPECT_THAT(refusal("pins.dest_beats = 'last'"), HasSubstr("expected all or first"));
}

TEST_F(PinRoles, OneOutputNeedsNoDestination) {
  outputs = 1;
  remove({"s_tdest"});
  add({out("m_tvalid"), in("m_tready"), out("m_tdata", 32), out("m_tdest", 4)});
  EXPECT_THAT(find().unchecked, ElementsAre("m_tdest"));
  EXPECT_THAT(refusal("pins.out_dest = 'm_tdest'"), HasSubstr("the inputs have no dest to compare it with"));
  EXPECT_THAT(refusal("pins.dest_beats = 'first'"), HasSubstr("the inputs have no destination"));
  EXPECT_THAT(refusal("dest_codes = [3]"), HasSubstr("fabric.pins.in_dest"));
}

TEST_F(PinRoles, SidebandsAreFoundByTheirAxiNamesOnly) {
  add({in("s_tstrb", 8), in("s_tid", 4), out("m_tstrb", 8), out("m_tuser", 6), out("m_tdest", 2),
       out("m_id", 6)});
  const Pinout pinout = find();
  EXPECT_EQ(at(pinout.inputs[1].id), "s_tid 3:2");
  EXPECT_EQ(at(pinout.outputs[1].strobe), "m_tstrb 7:4");
  EXPECT_EQ(at(pinout.outputs[1].user), "m_tuser 5:3");
  EXPECT_EQ(at(pinout.outputs[1].dest), "m_tdest 1:1");
  EXPECT_THAT(pinout.unchecked, ElementsAre("m_id"));
  EXPECT_THAT(pinout.named, IsEmpty());
  EXPECT_THAT(find("pins.out_id = 'm_id'").named, ElementsAre("out_id"));
}

TEST_F(PinRoles, ASidebandThatDoesNotFitIsPassedOverUnlessNamed) {
  add({in("s_tstrb", 2), in("s_tid", 3), in("a_tuser", 2), in("b_tuser", 2), out("m_tstrb", 8)});
  const Pinout pinout = find();
  EXPECT_THAT(ties(pinout), UnorderedElementsAre("s_tstrb 0:0 = -1", "s_tstrb 1:1 = -1", "s_tid 2:0 = 0",
                                                 "a_tuser 1:0 = 0", "b_tuser 1:0 = 0"));
  EXPECT_THAT(pinout.unchecked, ElementsAre("m_tstrb"));
  EXPECT_EQ(at(find("ties.b_tuser = 1").inputs[0].user), "a_tuser 0:0");
  EXPECT_THAT(refusal("pins.in_strobe = 's_tstrb'"), HasSubstr("a strobe has one bit a byte"));
  EXPECT_THAT(refusal("pins.in_id = 's_tid'"), HasSubstr("does not suit 2 inputs"));
  EXPECT_THAT(refusal("pins.out_strobe = 'm_tstrb'"), HasSubstr("the inputs have no strobe"));
}

TEST_F(PinRoles, TuserHoldsTheDestinationOrIsIt) {
  remove({"s_tdest"});
  add({in("s_tuser", 64)});
  EXPECT_EQ(at(find("pins.in_dest = 's_tuser[31:24]'").inputs[0].user), "s_tuser 31:0");
  EXPECT_EQ(at(find("pins.in_dest = 's_tuser'").inputs[0].user), "none");
}

TEST_F(PinRoles, CreditsTakeThePlaceOfReady) {
  add({out("credit_o", 2), in("credit_valid_i", 2)});
  remove({"m_tready"});
  EXPECT_THAT(refusal("pins.in_valid = 's_tvalid'"), HasSubstr("credit_valid_i may return credits"));
  EXPECT_THAT(refusal("pins.in_valid = 's_tvalid'"), HasSubstr("out_credits = 4"));
  const Pinout pinout = find("in_credits = 0\nout_credits = 2");
  EXPECT_EQ(pinout.in_credits, 0U);
  EXPECT_EQ(pinout.out_credits, 2U);
  EXPECT_EQ(at(pinout.inputs[1].ready), "credit_o 1:1");
  EXPECT_EQ(at(pinout.outputs[0].ready), "credit_valid_i 0:0");
  EXPECT_THAT(pinout.unchecked, ElementsAre("s_tready"));
  EXPECT_FALSE(find("out_credits = 2").in_credits);
  EXPECT_THAT(refusal("out_credits = 0"), HasSubstr("out_credits: expected a whole number from 1"));
}

TEST_F(PinRoles, KeepMeansNothingUnlessBothSidesHaveIt) {
  add({in("s_tkeep", 8), out("m_tlast", 2)});
  const Pinout pinout = find();
  EXPECT_THAT(ties(pinout), ElementsAre("s_tkeep 3:0 = -1", "s_tkeep 7:4 = -1"));
  EXPECT_THAT(pinout.unchecked, ElementsAre("m_tlast"));
}

TEST_F(PinRoles, TheSidesMayDifferInWidth) {
  add({out("m_tdata", 96)});
  EXPECT_THAT(refusal(), HasSubstr("a multiple of the other; s_tdata has 32 bits a port and m_tdata has 48"));
  add({out("m_tdata", 8)});
  EXPECT_THAT(refusal(), HasSubstr("8 bits at least"));
  add({out("m_tdata", 128), in("s_tlast", 2), in("s_tkeep", 8)});
  EXPECT_THAT(refusal(), HasSubstr("fabric.pins.out_last"));
  add({out("m_tlast", 2), out("m_tkeep", 8)});
  EXPECT_THAT(refusal(), HasSubstr("needs a keep of 8 bits, one a byte; it has 4"));
  add({out("m_tkeep", 16)});
  EXPECT_EQ(at(find().outputs[1].keep), "m_tkeep 15:8");
  remove({"m_tkeep"});
  add({out("m_tdata", 16)});
  EXPECT_EQ(at(find().inputs[1].keep), "s_tkeep 7:4");
}

}  // namespace
}  // namespace switchbench::test::pins
