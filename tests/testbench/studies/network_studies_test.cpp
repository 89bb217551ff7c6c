// What `record`, `check` and `sweep` make of a network.

#include <set>
#include <sstream>

#include <gmock/gmock.h>

#include "common/catalog.hpp"
#include "testbench/support/program.hpp"

namespace switchbench::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// A folder with a scenario and its file of links: two ends, with a router each.
class NetworkFolder : public testing::Test {
 protected:
  NetworkFolder() {
    for (const char* folder : {"here", "other"}) std::filesystem::create_directory(scratch_.path(folder));
    scratch_.write("here/torus", "0 a\n1 b\na b\n");
  }

  std::string scenario(const std::string& traffic, const std::string& folder = "here") {
    return scratch_.write(folder + "/net.toml",
                          "fabric = {kind = 'network', topology = './torus'}\n"
                          "node = {kind = 'crossbar', queues = 'vc'}\n" +
                              traffic);
  }

  /// The result of each point of a sweep, in the order of its grid.
  std::vector<Report> sweep(const Words& arguments) {
    last_sweep_ = run_program(Words{"sweep", "--out", scratch_.path("out")} + arguments);
    std::vector<Report> points;
    std::istringstream rows(scratch_.read("out/results.csv"));
    for (std::string row; std::getline(rows, row);) {
      if (const std::size_t from = row.find("points/"); from != std::string::npos) {
        const std::string file = row.substr(from, row.find(".json", from) - from) + ".json";
        points.emplace_back(Outcome{0, scratch_.read("out/" + file), "", 0});
      }
    }
    return points;
  }

  const std::string random_ = "traffic.load = 0.3\nrun = {slots = 3000, precision = 1}\n";
  const std::string one_packet_ = "time,input,output\n0,0,1\n";
  Scratch scratch_;
  Outcome last_sweep_;
};

TEST_F(NetworkFolder, ItsBaselinesMoveWithTheirFiles) {
  scratch_.write("here/packets.csv", one_packet_);
  scratch_.write("here/flows.csv", "start (slots),source,destination,size\n0,0,1,20\n");
  scratch_.write("here/imix", "size (cells),cdf\n2,0.5\n9,1\n");
  Words check = {"check"};
  for (const std::string& traffic :
       Words{"traffic.file = 'packets.csv'", "traffic = {file = 'flows.csv', format = 'flows'}",
             random_ + "traffic.arrivals = 'flows'\ntraffic.flow_size = 'imix'"}) {
    const std::string name = std::to_string(check.size()) + ".baseline";
    const Outcome recorded =
        run_program({"record", scenario(traffic), "--out", scratch_.path("here/" + name)});
    ASSERT_EQ(recorded.status, 0) << recorded.err;
    check.push_back(scratch_.path("moved/" + name));
  }
  std::filesystem::rename(scratch_.path("here"), scratch_.path("moved"));
  EXPECT_EQ(run_program(check).status, 0);
  scratch_.write("moved/torus", "0 a\n1 b\na b 2\n");
  for (std::size_t index = 1; index < check.size(); ++index)
    EXPECT_EQ(run_program({"check", check[index]}).status, 1) << index;
}

// As `table_dirs` does for RTL, the key has a default in the scenario's folder.
TEST_F(NetworkFolder, ItsBaselineMovesWithAFileThatANodeNamesByDefault) {
  testbench::FabricKind tabled{"tabled", "", {{"fabric.table", "", true}}, {}, {}};
  tabled.configure = [](testbench::Scenario& own, const models::FabricConfig& config) {
    const std::string key = "fabric.table";
    const std::string name = own.has(key) ? std::get<std::string>(own.value(key).data) : "table";
    const std::string file = absolute(own.directory() / name);
    own.set(key, {{file}, own.name()});
    static_cast<void>(own.value(key));
    if (!std::filesystem::exists(file)) own.reject(key, "there is no file " + file);
    return testbench::configure_output_buffered({own}, config);
  };
  const std::vector<testbench::FabricKind> kinds = {tabled};
  scratch_.write("here/table", "");
  const Outcome recorded = run_program({"record", scenario(random_), "--set", "node.kind=tabled", "--set",
                                        "node.queues=", "--out", scratch_.path("here/net.baseline")},
                                       {&kinds});
  ASSERT_EQ(recorded.status, 0) << recorded.err;
  std::filesystem::rename(scratch_.path("here"), scratch_.path("moved"));
  const Words check = {"check", scratch_.path("moved/net.baseline")};
  EXPECT_EQ(run_program(check, {&kinds}).status, 0);
  EXPECT_THAT(run_program(check + Words{"--json", scratch_.path("moved/table")}, {&kinds}).err,
              HasSubstr("already uses that file"));
}

TEST_F(NetworkFolder, NoReportReplacesItsLinksButOneMayBeNamedAfterATopology) {
  const Words predict = {"predict", scenario(random_), "--json", scratch_.path("here/torus")};
  EXPECT_THAT(run_program(predict).err, HasSubstr("already uses that file"));
  scratch_.write(
      "here/net.toml",
      "fabric = {kind = 'network', topology = 'torus', size = [3]}\nnode.kind = 'crossbar'\n" + random_);
  EXPECT_EQ(run_program(predict).status, 0);
}

// A packet takes 4 slots a router and 2 to enter, with links of one slot.
TEST_F(NetworkFolder, ASweepRunsAgainOnlyIfTheLinksHaveChanged) {
  scratch_.write("here/packets.csv", one_packet_);
  const Words arguments = {scenario("traffic.file = 'packets.csv'"), "--vary", "node.vcs=1,2"};
  EXPECT_EQ(sweep(arguments).at(1).measured("latency_cycles"), 2 * 4 + 2);
  sweep(arguments);
  EXPECT_THAT(last_sweep_.err, HasSubstr("2 done before"));
  scratch_.write("here/torus", "0 a\n1 b\na b 6\n");
  EXPECT_EQ(sweep(arguments).at(1).measured("latency_cycles"), 2 * 4 + 2 + 5);
}

TEST_F(NetworkFolder, ScenariosThatShareATraceKeepTheirOwnLinks) {
  scratch_.write("here/packets.csv", one_packet_);
  scratch_.write("other/torus", "0 a\n1 a\n");
  std::vector<double> hops;
  for (const Report& point : sweep({scenario("traffic.file = 'packets.csv'"),
                                    scenario("traffic.load = 0.3", "other"), "--same-traffic"}))
    hops.push_back(point.measured("hops"));
  EXPECT_THAT(hops, ElementsAre(2, 1));
}

// Along a side of k nodes, two random ones are (k^2 - 1) / 3k links apart.
TEST_F(NetworkFolder, ASweepVariesTheSizeTheChannelsAndTheLoad) {
  const std::vector<Report> points =
      sweep({"mesh", "--vary", "fabric.size=[2,2],[4,4]", "--vary", "node.vcs=1,2", "--vary",
             "traffic.load=0.1,0.2", "--set", "run.slots=4000", "--set", "run.precision=1"});
  ASSERT_EQ(points.size(), 8U) << last_sweep_.err;
  std::set<std::string> digests;
  for (std::size_t index = 0; index < points.size(); ++index) {
    const double side = index < 4 ? 2 : 4;
    const Report& point = points[index];
    EXPECT_NEAR(point.measured("hops"), 1 + 2 * (side * side - 1) / (3 * side), 2 * point.half_width("hops"))
        << index;
    EXPECT_NEAR(point.measured("throughput"), index % 2 == 0 ? 0.1 : 0.2, 2 * point.half_width("throughput"))
        << index;
    digests.insert(point.text("/digest"));
  }
  EXPECT_EQ(digests.size(), points.size());
}

// A flow's cells follow its first, a slot of 1 ns apart.
TEST_F(NetworkFolder, ALoneFlowTakesItsWayAndItsLength) {
  scratch_.write("here/flows.csv", "start (slots),source,destination,size\n0,0,1,20\n");
  const Report report =
      report_of("run", scenario("traffic = {file = 'flows.csv', format = 'flows', cells = 4}"));
  EXPECT_EQ(report.verdict(), "pass");
  EXPECT_EQ(report.measured("completion_ns"), 2 * 4 + 2 + 19);
}

}  // namespace
}  // namespace switchbench::test
