// Each design that is compiled costs seconds, so a test here covers all that one build can show.

#include <gmock/gmock.h>

#include <switchbench/testbench/load.hpp>

#include "rtl/build_header.hpp"
#include "rtl/build_manifest.hpp"
#include "rtl/read_build.hpp"
#include "testbench/support/agreement.hpp"

namespace switchbench::test {
namespace {

namespace stream = testbench::stream;
using testing::ElementsAre;
using testing::HasSubstr;

/// As "[0:1]{a@4[3:0] b@0}".
std::string shape_of(const stream::PackedType& type) {
  std::string text;
  for (const auto& range : type.ranges)
    text += "[" + std::to_string(range.left) + ":" + std::to_string(range.right) + "]";
  for (const auto& field : type.fields)
    text += (&field == type.fields.data() ? "{" : " ") + field.name + "@" + std::to_string(field.low) +
            shape_of(field.type);
  return text + (type.fields.empty() ? "" : "}");
}

/// As "in 2 x [7:0]", by name.
std::map<std::string, std::string> pins_of(const std::string& file) {
  testbench::Scenario scenario = testbench::load_scenario(file);
  models::FabricConfig config;
  config.inputs = config.outputs = 2;
  std::map<std::string, std::string> pins;
  for (const stream::Pin& pin : stream::read_build(scenario, config).pins) {
    pins[pin.name] = (pin.direction == stream::Pin::Direction::input ? "in " : "out ") +
                     std::to_string(pin.elements) + " x " + shape_of(pin.type);
  }
  return pins;
}

TEST(RtlBuild, ReadsAModulesHeader) {
  const auto header = stream::read_header(R"sv(
      interface bus; endinterface
      module other #(parameter Z = 0) (); endmodule
      module automatic top import a::*; import b::c;
        #(int A = f(1, 2), B[2] = '{3, 4}, parameter type T = struct packed { logic x, y; }, parameter S = "),")
        ((* keep *) input word_t w, word_t v, bus p, q[A], far.side r /*verilator public*/, output o = 1);
        localparam [3:0] C = 1, D = 2;
      endmodule)sv",
                                          "top", {});
  ASSERT_TRUE(header);
  EXPECT_EQ(header->imports, "import a::*; import b::c; ");
  Words parameters;
  for (const auto& [name, one] : header->parameters)
    parameters.push_back(one.type + "|" + name + one.dimensions + "|" + one.value);
  EXPECT_THAT(parameters, ElementsAre("int|A|f(1, 2)", "int|B[2]|'{3, 4}", "[3:0]|C|1", "[3:0]|D|2",
                                      "|S|\"),\"", "type|T|struct packed { logic x, y; }"));
  Words ports;
  for (const auto& port : header->interfaces)
    ports.push_back(port.type + "." + port.modport + " " + port.name + port.dimensions);
  EXPECT_THAT(ports, ElementsAre("bus. p", "bus. q[A]", "far.side r"));
  EXPECT_FALSE(stream::read_header("module other; endmodule", "top", {}));
}

TEST(RtlBuild, FollowsVerilatorsSearchPath) {
  const Scratch scratch;
  const std::string list = scratch.write("list.f", "// -y no\n-y near +libext+.vh\n");
  const stream::SearchPath path({"-Ia", "+incdir+b+/c", "-F", list, "-y", "d"});
  EXPECT_THAT(path.folders, ElementsAre("a/", "b/", "/c/", scratch.path("near/"), "d/"));
  EXPECT_EQ(path.endings.back(), ".vh");
}

TEST(RtlBuild, WrapsInterfacesAndTypeParameters) {
  const Scratch scratch;
  scratch.write("shapes.sv", R"(
      package kinds;
        typedef enum logic [1:0] {Off, On} mode_e;
        typedef struct packed { logic [0:3] tag; union packed { byte all; logic [1:0][3:0] half; } u; } head_t;
      endpackage
      interface link #(parameter Width = 1, parameter type note_t = logic) (input logic clk);
        logic valid, ready, dest, fire;
        logic [Width-1:0] data;
        note_t note;
        assign fire = valid && ready;
        modport sink(input clk, valid, data, dest, fire, output ready);
        modport source(output valid, data, note, input ready);
      endinterface
      module shapes import kinds::*; #(
          parameter Ports = 1, parameter type flit_t = logic, parameter type id_t = logic, parameter mode_e Mode = Off,
          parameter longint Bases[2] = '{0, 0}, parameter head_t Head = '0, parameter string Name = "", localparam Last = Ports)
          (link.sink s[1:Last], link m[Ports], output flit_t [0:1] seen[3:1], input mode_e mode);
        initial $display("%0d %0d %0d %h %s", Mode, Bases[0], Bases[1], Head, Name);
        for (genvar i = 0; i < 2; ++i) begin : g
          wire first = s[1].valid && s[1].dest == i;
          assign m[i].valid = first || s[2].valid && s[2].dest == i, m[i].data = first ? s[1].data : s[2].data;
        end
        assign s[1].ready = s[1].dest ? m[1].ready : m[0].ready;
        assign s[2].ready = s[2].dest ? m[1].ready && !g[1].first : m[0].ready && !g[0].first;
      endmodule)");
  const std::string scenario = scratch.write("shapes.toml", R"(
      traffic.load = 0.2
      run = { slots = 2000, precision = 1 }
      [fabric]
      kind = "rtl"
      top = "shapes"
      sources = "shapes.sv"
      ports = 2
      waive = "hold"
      ties.mode = 0
      interfaces.s.Width = 32
      interfaces.m = { Width = 32, note_t = "struct packed { mode_e a; bit b; }", modport = "source" }
      [fabric.parameters]
      Ports = "{inputs}"
      flit_t = "struct packed { id_t id; logic [Last:0] rest; }"
      id_t = "kinds::head_t"
      Mode = "On"
      Bases = [-6_000_000_000, 0x8000_0000]
      Head = "'{tag: 5, u: 8'h67}"
      Name = "a name")");
  const Report report = report_of("run", scenario);
  EXPECT_EQ(report.verdict(), "pass") << report.outcome.err;
  EXPECT_THAT(report.outcome.err, HasSubstr("1 -6000000000 2147483648 567 a name\n"));
  auto pins = pins_of(scenario);
  EXPECT_EQ(pins["seen"], "out 3 x [0:1]{id@3{tag@8[0:3] u@0{all@0[7:0] half@0[1:0][3:0]}} rest@0[2:0]}");
  EXPECT_EQ(pins["m.note"], "out 2 x {a@1[1:0] b@0}");
  EXPECT_EQ(pins["s.clk"], "in 1 x ");
  EXPECT_EQ(pins.count("s.fire"), 0U);

  expect_refused(scenario, {"fabric.parameters.Mode=Of"}, "fabric.parameters.Mode: verilator failed");
  expect_refused(scenario, {"fabric.parameters.Names=On"}, "no such parameter; the nearest is Name");
  expect_refused(scenario, {"fabric.interfaces.m.modport=x"}, "expected sink or source");
  expect_refused(scenario, {"fabric.interfaces.mode.Width=1"}, "no port mode that is an interface");
  expect_refused(scenario, {"fabric.parameters.Ports=nan"}, "expected a Verilog name, and for it a number");
}

TEST(RtlBuild, FollowsItsNumbersTablesAndIncludes) {
  const Scratch scratch;
  for (const char* folder : {"rtl", "first", "second"})
    std::filesystem::create_directory(scratch.path(folder));
  scratch.write("second/width.svh", "`define WIDTH 32\n");
  scratch.write("route1.hex", "0\n1\n");
  scratch.write("rtl/routed.sv", R"(
      `include "width.svh"
      module routed #(parameter [63:0] Base = 0, parameter Low = 0, Small = 0, Long = 0, Stem = "", parameter real Rate = 0)
          (input in_valid, output in_ready, input [`WIDTH-1:0] in_data, input in_dest,
           output [1:0] out_valid, input [1:0] out_ready, output [0:1][`WIDTH-1:0] out_data[1]);
        logic route[2];
        string name;
        initial begin
          $display("%h %0d %0d %h %0d %g", Base, Low, $bits(Small), Long, `BIG, Rate);
          name = $sformatf("%s%0d.hex", Stem, Small);
          $readmemh(name, route);
        end
        assign out_valid = 2'(in_valid) << route[in_dest], in_ready = out_ready[route[in_dest]];
        assign out_data[0] = {2{in_data}};
      endmodule)");
  const std::string scenario = scratch.write("routed.toml", R"(
      traffic.load = 0.2
      run = { slots = 2000, precision = 1 }
      [fabric]
      kind = "rtl"
      top = "routed"
      sources = "rtl/routed.sv"
      include_dirs = ["first", "second"]
      inputs = 1
      outputs = 2
      pins.dest_encoding = "number"
      defines.BIG = 5_000_000_000
      [fabric.parameters]
      Base = 0x1_8000_0000
      Low = -5_000_000_000
      Small = 1
      Long = "0xf_ffff_ffff_ffff_fffe"
      Stem = "route"
      Rate = 1e-7)");
  const Words sweep = {"sweep", scenario, "--vary", "run.seed=1,2", "--out", scratch.path("sweep")};
  EXPECT_THAT(report_of("run", scenario).outcome.err,
              HasSubstr("0000000180000000 -5000000000 32 ffffffffffffffffe 5000000000 1e-07\n"));
  EXPECT_EQ(pins_of(scenario)["out_data"], "out 1 x [0:1][31:0]");
  EXPECT_EQ(run_program(sweep).status, 0);
  ASSERT_EQ(run_program({"record", scenario, "--out", scratch.path("first/baseline")}).status, 0);
  EXPECT_THAT(scratch.read("first/baseline"), testing::ContainsRegex("table_dirs = \"[.][.]/?\""));
  EXPECT_EQ(run_program({"check", scratch.path("first/baseline")}).status, 0);

  scratch.write("route1.hex", "1\n0\n");
  EXPECT_EQ(run_program(sweep).status, 1);
  std::filesystem::remove(scratch.path("route1.hex"));
  expect_refused(scenario, {}, "route1.hex: $readmem file not found in ");
  scratch.write("rtl/route1.hex", "0\n1\n");
  EXPECT_EQ(report_of("run", scenario).verdict(), "pass");

  scratch.write("first/width.svh", "not Verilog\n");
  expect_refused(scenario, {}, "first/width.svh:1:");
}

}  // namespace
}  // namespace switchbench::test
