#include "testbench/pins/pinned.hpp"
#include "toml/words.hpp"

namespace switchbench::test::pins {
namespace {

using PinShapes = Pinned;

TEST_F(PinShapes, AFlatVectorIsSharedFromItsLowestBits) {
  const Pinout pinout = find();
  EXPECT_EQ(at(pinout.inputs[1].data), "s_tdata 63:32");
  EXPECT_EQ(at(pinout.outputs[0].ready), "m_tready 0:0");
  EXPECT_EQ(pinout.summary,
            "in_valid s_tvalid, in_ready s_tready, in_data s_tdata, in_dest s_tdest, out_valid m_tvalid, "
            "out_ready m_tready, out_data m_tdata");
  EXPECT_THAT(pinout.ties, IsEmpty());
  EXPECT_THAT(pinout.unchecked, IsEmpty());
  inputs = 3;
  EXPECT_THAT(refusal(), HasSubstr("in_valid: s_tvalid has 1 x 2 bits, which does not suit 3 inputs"));
  inputs = 1;
  EXPECT_THAT(refusal(), HasSubstr("does not suit 1 inputs"));
}

TEST_F(PinShapes, PortsCountAsDeclared) {
  add({out("m_tvalid", array({{0, 1}})), in("m_tready", array({{5, 4}})),
       out("m_tdata", array({{1, 2}, {31, 0}})), in("s_tdata", array({{0, 63}}))});
  remove({"s_tdest"});
  const Pinout pinout = find("pins.in_dest = 's_tdata[0:1]'");
  EXPECT_EQ(at(pinout.outputs[0].valid), "m_tvalid 1:1");
  EXPECT_EQ(at(pinout.outputs[0].ready), "m_tready 0:0");
  EXPECT_EQ(at(pinout.outputs[0].data), "m_tdata 63:32");
  EXPECT_EQ(at(pinout.inputs[1].dest), "s_tdata 31:30");
}

TEST_F(PinShapes, PortsMaySpanSeveralDimensions) {
  inputs = 4;
  Pin data = in("s_tdata", array({{0, 1}, {0, 0}, {31, 0}}));
  data.elements = 2;
  add({in("s_tvalid", array({{1, 0}, {0, 1}})), out("s_tready", 2, 2), data});
  remove({"s_tdest"});
  const Pinout pinout = find("pins.in_dest = 's_tdata[31:27]'");
  EXPECT_EQ(at(pinout.inputs[2].valid), "s_tvalid 3:3");
  EXPECT_EQ(at(pinout.inputs[2].ready), "s_tready@1 0:0");
  EXPECT_EQ(at(pinout.inputs[2].data), "s_tdata@1 63:32");
  EXPECT_EQ(at(pinout.inputs[3].dest), "s_tdata@1 31:27");
}

TEST_F(PinShapes, ANumberIsTheDigitsThatDiffer) {
  remove({"m_tvalid", "m_tdata"});
  add({out("axi4s_out10_tvalid"), out("axi4s_out9_tvalid"), out("axi4s_out9_d32", 32),
       out("axi4s_out10_d32", 32)});
  EXPECT_THAT(refusal(), HasSubstr("pins.out_data = \"axi4s_out#_d32\""));
  const Pinout pinout = find("pins.out_data = 'axi4s_out#_d32'");
  EXPECT_THAT(pinout.summary, HasSubstr("out_valid axi4s_out#_tvalid"));
  EXPECT_EQ(at(pinout.outputs[0].valid), "axi4s_out9_tvalid 0:0");
  EXPECT_EQ(at(pinout.outputs[1].data), "axi4s_out10_d32 31:0");
}

TEST_F(PinShapes, AListNamesEachPort) {
  remove({"s_tvalid"});
  add({in("north"), in("east", 2)});
  const Pinout pinout = find("pins.in_valid = ['north', 'east[1]']");
  EXPECT_EQ(at(pinout.inputs[1].valid), "east 1:1");
  EXPECT_THAT(ties(pinout), ElementsAre("east 0:0 = 0"));
  EXPECT_THAT(refusal("pins.in_valid = ['north', 'east']"),
              HasSubstr("east has 1 x 2 bits, and a port needs 1 x 1"));
  EXPECT_THAT(refusal("pins.in_valid = ['north', 'north']"), HasSubstr("gives two ports the same bits"));
  EXPECT_THAT(refusal("pins.in_valid = ['a', 'b', 'c']"),
              HasSubstr("one for each of 2 inputs; this list has 3"));
}

TEST_F(PinShapes, TheDestinationMayLieInTheData) {
  remove({"s_tdest"});
  EXPECT_THAT(refusal(), HasSubstr("add a line such as: pins.in_dest = \"s_tdata[31]\""));
  const Pinout pinout = find("pins.in_dest = 's_tdata[31:30]'");
  EXPECT_EQ(at(pinout.inputs[1].dest), "s_tdata 63:62");
  EXPECT_EQ(at(pinout.inputs[1].data), "s_tdata 63:32");
  EXPECT_THAT(pinout.named, ElementsAre("in_dest"));
}

TEST_F(PinShapes, BitsWithoutARoleAreTiedOrListed) {
  const std::string slices = "pins.in_data = 's_tdata[23:8]'\npins.out_data = 'm_tdata[16:1]'\n";
  const Pinout pinout = find(slices + "ties = { 's_tdata[3:0]' = 9 }");
  EXPECT_THAT(ties(pinout),
              UnorderedElementsAre("s_tdata 3:0 = 9", "s_tdata 35:32 = 9", "s_tdata 7:4 = 0",
                                   "s_tdata 31:24 = 0", "s_tdata 39:36 = 0", "s_tdata 63:56 = 0"));
  EXPECT_THAT(pinout.unchecked, ElementsAre("m_tdata[31:17]", "m_tdata[0]"));
  EXPECT_THAT(refusal(slices + "ties = { 's_tdata[3:0]' = 16 }"), HasSubstr("from -1 to 15"));
  EXPECT_THAT(refusal(slices + "ties = { 's_tdata[8]' = 0 }"),
              HasSubstr("s_tdata[8] overlaps in_data s_tdata[23:8]"));
}

TEST_F(PinShapes, ATieOfSomeBitsSurvivesBeingWritten) {
  const testbench::Settings settings = {{"fabric.ties.Req.mode[3:0]", {std::int64_t{1}}},
                                        {"fabric.clocks.rx#_Clk", {2.5}}};
  const testbench::Scenario scenario = testbench::parse_scenario(testbench::to_toml(settings), "s.toml", {});
  for (const auto& setting : settings) EXPECT_TRUE(scenario.has(setting.first)) << setting.first;
}

TEST_F(PinShapes, ABadNameIsExplained) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"in_dest = 's_tdata[32:31]'", "[32:31] is outside each port's part of s_tdata, which is [31:0]"},
      {"in_dest = 's_tdata[0:1]'", "is [31:0], so write [1:0]"},
      {"in_dest = 's_tdata[W-1]'", "expected whole numbers"},
      {"in_dest = 's_tdata[1'", "expected whole numbers"},
      {"in_dest = 's_tdata['", "expected whole numbers"},
      {"in_dest = 's_tdata.dst'", "s_tdata is no struct"},
      {"in_dest = 'm_tdata[1]'", "the design has no input m_tdata[1]; it could be"},
      {"in_dest = ''", "the design has no input"},
      {"in_dest = 3", "expected a pin's name"},
      {"in_valid = 'none'", "cannot do without"},
      {"in_data = 's_tdata[15:0]'\npins.in_dest = 's_tdata[16:15]'",
       "in_dest must lie apart, or wholly within"},
      {"in_data = 's_tdata'\npins.in_last = 's_tdata[0]'", "s_tdata[0] overlaps in_data s_tdata"}};
  for (const auto& [line, cause] : cases) EXPECT_THAT(refusal("pins." + line), HasSubstr(cause));
}

TEST_F(PinShapes, FieldsAreFoundByTheirWords) {
  const PackedType beat = record({{"data", bits(16)},
                                  {"strb", bits(2)},
                                  {"last", {}},
                                  {"dest", {}},
                                  {"user", bits(3)},
                                  {"qos", bits(2)}});
  const PackedType request = array({{1, 0}}, record({{"t", beat}, {"tvalid", {}}}));
  const PackedType response = array({{1, 0}}, record({{"tready", {}}}));
  pins = {in("req_i", request), out("rsp_o", response), out("req_o", request), in("rsp_i", response),
          out("status", record({{"keep", {}}}))};
  const Pinout pinout = find("ties.req_i.t.qos = 2\npins.in_strobe = 'none'");
  EXPECT_EQ(at(pinout.inputs[1].valid), "req_i 26:26");
  EXPECT_EQ(at(pinout.inputs[0].data), "req_i 25:10");
  EXPECT_EQ(at(pinout.outputs[1].ready), "rsp_i 1:1");
  EXPECT_EQ(at(pinout.outputs[0].last), "req_o 7:7");
  EXPECT_EQ(at(pinout.outputs[0].user), "req_o 5:3");
  EXPECT_THAT(ties(pinout),
              UnorderedElementsAre("req_i 2:1 = 2", "req_i 28:27 = 2", "req_i 9:8 = -1", "req_i 35:34 = -1"));
  EXPECT_THAT(pinout.unchecked, ElementsAre("req_o.t.strb", "req_o.t.qos", "status"));
  EXPECT_THAT(refusal("pins.in_dest = 'req_i.t.dst'"),
              HasSubstr("req_i.t has no field dst; it could be data, strb"));
}

TEST_F(PinShapes, AStructCalledDataIsDataUntilAFieldIsNamed) {
  const PackedType flits =
      array({{1, 0}}, record({{"hdr", record({{"dst_id", bits(3)}, {"last", {}}})}, {"payload", bits(16)}}));
  remove({"s_tdest"});
  add({in("s_tdata", flits), out("m_tdata", flits)});
  EXPECT_THAT(find().summary, HasSubstr("in_data s_tdata, in_dest s_tdata.hdr.dst_id"));
  const Pinout pinout = find("pins.in_last = 's_tdata.hdr.last'\npins.out_last = 'm_tdata.hdr.last'");
  EXPECT_EQ(at(pinout.inputs[1].data), "s_tdata 35:20");
  EXPECT_THAT(pinout.unchecked, ElementsAre("m_tdata.hdr.dst_id"));
}

TEST_F(PinShapes, AFieldMayHoldAllThePorts) {
  remove({"s_tvalid", "s_tdest"});
  add({in("control", record({{"valid", bits(2)}, {"dest", array({{1, 0}, {2, 0}})}}))});
  const Pinout pinout = find("pins.in_dest = 'control.dest[2]'");
  EXPECT_EQ(at(pinout.inputs[1].valid), "control 7:7");
  EXPECT_EQ(at(pinout.inputs[1].dest), "control 5:5");
}

TEST_F(PinShapes, AnInterfaceIsKnownByItsSignalsNames) {
  remove({"s_tvalid", "s_tready", "s_tdata", "s_tdest"});
  add({in("data_if.valid", 1, 2), out("data_if.ready", 1, 2), in("data_if.data", 32, 2),
       in("data_if.clk", 1, 2)});
  const Pinout pinout = find("pins.in_dest = 'data_if.data[7:0]'");
  EXPECT_EQ(at(pinout.inputs[1].dest), "data_if.data@1 7:0");
  EXPECT_EQ(pinout.clocks.size(), 2U);
}

}  // namespace
}  // namespace switchbench::test::pins
