#include "testbench/support/agreement.hpp"

namespace switchbench::test {
namespace {

using testing::HasSubstr;

class Distribution : public testing::Test {
 protected:
  [[nodiscard]] Words flows(const std::string& file) const {
    return {"fabric.kind=shared-memory",
            "fabric.ports=2",
            "traffic.arrivals=flows",
            "traffic.load=0.3",
            "run.slots=4000",
            "run.warmup=0",
            "traffic.flow_size=" + scratch.write("sizes", file)};
  }
  [[nodiscard]] std::string digest(const std::string& file, const Words& more = {}) const {
    return simulate(flows(file) + lines + more).text("/digest");
  }

  static Words as_options(const Words& settings) {
    Words options;
    for (const std::string& setting : settings) options.insert(options.end(), {"--set", setting});
    return options;
  }

  const Words lines = {"fabric.port_gbps=100", "fabric.cell_bytes=256"};
  Scratch scratch;
};

TEST_F(Distribution, IsTheSameHoweverItsTableIsSaved) {
  const std::string plain = digest("1500 0.25\n3000 1\n");
  for (const char* file :
       {"size (KB),cdf\n1.5,0.25\n3,1\n", "size (kB) cdf\n1.5 0.25\n3\t1 # the largest\n",
        "flow_size_kb\tpercent\n1.5\t25%\n3\t100%\n", "# Sizes in KB\n# size cdf\n1.5 0.25\n3 1\n",
        "Web search, racks 1 and 2\n\nSize;CDF\nKB;\n1,5;0,25\n3;1\n",
        "name,cdf,pdf,SizeKB,flows\nmice,0.25,0.25,1.5,10\nrest,1,0.75,3,30\n",
        "\"Size [bits]\",\"Share\"\n\"12000\",\"0,25\"\n\"24000\",\"1\"\n",
        "size (packets),cdf\n1,0.25\n2,1\n",
        "# Packets seen at rack 3\n# Flows of up to 3 KB, both ways\n1500,0.25\n3000,1\n"})
    EXPECT_EQ(digest(file), plain) << file;
}

TEST_F(Distribution, HasItsMeanPrintedWithTheUnit) {
  // Half are 10 kB, and half lie evenly from 10 to 20.
  const std::string file = "size (KB),cdf\n10,0.5\n20,1\n";
  EXPECT_THAT(predict(flows(file) + lines).text("/notes"), HasSubstr("The mean is 12500 bytes"));
  EXPECT_THAT(predict(flows("17,5\n10;0,5\n25;1\n")).text("/notes"), HasSubstr("The mean is 17.5 cells"));
  EXPECT_THAT(predict(flows("KB,cdf\n2.007,1\n") + lines).text("/notes"),
              HasSubstr("The mean is 2007 bytes"));
  const Words packets = {"traffic.flow_size=9000",
                         "traffic.bytes=" + scratch.write("packets", "KB,cdf\n1,0.5\n2,1\n")};
  EXPECT_THAT(predict(flows(file) + lines + packets).text("/notes"), HasSubstr("The mean is 1250 bytes"));
}

TEST_F(Distribution, CountsPacketsIfTheScenarioSaysSo) {
  EXPECT_EQ(digest("3\n2 0.5\n4 1\n", {"traffic.flow_unit=packets"}), digest("4500\n3000 0.5\n6000 1\n"));
}

TEST_F(Distribution, IsNotConvertedTwice) {
  const Words by_hand = {"traffic.flow_scale=1000"};
  EXPECT_EQ(digest("size (KB),cdf\n2,0.5\n4,1\n", by_hand), digest("2,0.5\n4,1\n", by_hand));
}

TEST_F(Distribution, IsNotOverwrittenByAnOutput) {
  const std::string text = "100 0.5\n200 1\n";
  const Words given =
      as_options(flows(text) + lines + Words{"traffic.bytes=" + scratch.write("packets", text)});
  ASSERT_EQ(run_program(Words{"record", "/dev/null", "--out", scratch.path("b")} + given).status, 0);
  for (const char* name : {"sizes", "packets"}) {
    const std::string file = scratch.path(name);
    for (const Words& command : {Words{"run", "/dev/null", "--html", file} + given,
                                 Words{"predict", "/dev/null", "--json", file} + given,
                                 Words{"record", "/dev/null", "--out", file} + given,
                                 Words{"size", "/dev/null", "--loss", "0.1", "--json", file} + given,
                                 Words{"check", scratch.path("b"), "--junit", file}}) {
      EXPECT_THAT(run_program(command).err, HasSubstr("already uses that file")) << command[0];
      ASSERT_EQ(scratch.read(name), text) << command[0];
    }
  }
}

TEST_F(Distribution, MovesWithItsBaseline) {
  std::filesystem::create_directories(scratch.path("old/data"));
  const Words files = {"traffic.flow_size=" + scratch.write("old/data/flows", "900 0.5\n2000 1\n"),
                       "traffic.bytes=" + scratch.write("old/imix", "100 0.5\n200 1\n")};
  const Words record = {"record", "/dev/null", "--out", scratch.path("old/b")};
  ASSERT_EQ(run_program(record + as_options(flows("") + lines + files)).status, 0);
  std::filesystem::rename(scratch.path("old"), scratch.path("new"));
  const Outcome check = run_program({"check", scratch.path("new/b")});
  EXPECT_EQ(check.status, 0) << check.out << check.err;
  EXPECT_THAT(scratch.read("new/b"), HasSubstr("flow_size = \"data/flows\""));
}

TEST_F(Distribution, IsRefusedWhereItsReadingIsInDoubt) {
  for (const auto& [file, cause] : std::vector<std::pair<std::string, std::string>>{
           {"size (x1000),cdf\n1,0.5\n2,1\n", "in \"x1000\""},
           {"size_Kb,cdf\n1,0.5\n2,1\n", "in \"Kb\""},
           {"1O,0.2\n20,0.5\n30,1\n", "sizes:1: expected a size and a share"},
           {"size,cdf\n,0.2\n20,0.5\n30,1\n", "sizes:2: expected a size and a share"},
           {"size,cdf\n10,\n20,0.5\n30,1\n", "sizes:2: expected a size and a share"},
           {"10,0,5\n20,1\n", "sizes:1: 3 columns hold numbers"},
           {"1,500;0.5\n2,500;1\n", "no thousands separator"},
           {"size,cdf\n", "expected rows"}})
    expect_refused("/dev/null", flows(file) + lines, cause);
  const Words kilobytes = flows("size (KB),cdf\n2,0.5\n4,1\n");
  expect_refused("/dev/null", kilobytes, "this switch counts cells");
  expect_refused("/dev/null", kilobytes + lines + Words{"traffic.flow_scale=100"}, "may or may not convert");
}

}  // namespace
}  // namespace switchbench::test
