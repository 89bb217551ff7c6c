// Features drawn together keep every law, and only what docs/reference/classes.md lists is refused.
#include <fstream>
#include <map>
#include <set>
#include <sstream>

#include <gmock/gmock.h>

#include <switchbench/models/blocks/admission.hpp>
#include <switchbench/models/blocks/crosspoint_buffers.hpp>
#include <switchbench/models/random.hpp>
#include <switchbench/testbench/design.hpp>

#include "testbench/support/agreement.hpp"

namespace switchbench::test {
namespace {

/// The rows of the manual's table.
namespace refusal {
const std::string push_out = "push-out makes room by dropping";
const std::string line = "an Ethernet line sends one packet at a time";
const std::string order = "would put a packet's cells out of order";
const std::string cut_through = "put together at its output cannot be cut through";
const std::string buffer = "that its queue may ever have";
const std::string credits = "could never be sent";
const std::string reserve = "the lossless classes may hold";
const std::string headroom = "beyond the buffer";
const std::string pool = "only a shared memory has one pool";
const std::string endless = "a pause would never end";
const std::string resume = "go on above the level at which it is paused";
}  // namespace refusal

TEST(WhatHardwareCannotDo, IsRefusedInTheManualsWords) {
  const Words bytes = {"fabric.port_gbps=100", "fabric.cell_bytes=64"};
  const Words outputs = {"fabric.kind=output-buffered"};
  const Words cut = bytes + Words{"fabric.kind=crossbar", "fabric.cut_through=true"};
  const Words pause = {"fabric.flow_control=pause", "fabric.pause_above=4"};
  const std::vector<std::pair<std::string, Words>> rows = {
      {refusal::push_out, {"fabric.buffer=8", "fabric.policy=push-out", "fabric.when_full=stall"}},
      {refusal::line, outputs + bytes + Words{"fabric.channels=2"}},
      {refusal::line, outputs + bytes + Words{"fabric.service_probability=0.5"}},
      {refusal::order,
       outputs + Words{"fabric.channels=2", "fabric.service_probability=0.5", "traffic.cells=2"}},
      {refusal::cut_through, cut},
      {refusal::cut_through, cut + Words{"fabric.switching=packet", "fabric.speedup=2"}},
      {refusal::buffer, {"fabric.kind=crosspoint", "fabric.buffer=3", "traffic.cells=4"}},
      {refusal::buffer, {"fabric.buffer=15", "fabric.policy=static", "traffic.cells=4"}},
      {refusal::credits, {"fabric.flow_control=credit", "fabric.credits=3", "traffic.cells=4"}},
      {refusal::reserve, {"fabric.flow_control=credit", "fabric.credits=3", "fabric.buffer=11"}},
      {refusal::headroom, outputs + pause + Words{"fabric.headroom=5", "fabric.buffer=8"}},
      {refusal::pool, outputs + pause + Words{"fabric.pause_alpha=1"}},
      {refusal::endless, pause + Words{"fabric.resume_below=0"}},
      {refusal::resume, pause + Words{"fabric.resume_below=6"}}};
  std::ostringstream manual;
  manual << std::ifstream(SWITCHBENCH_DOCS "/reference/classes.md").rdbuf();
  for (const auto& [words, settings] : rows) {
    expect_refused("/dev/null",
                   Words{"fabric.kind=shared-memory", "fabric.ports=4", "traffic.load=0.3"} + settings,
                   words);
    EXPECT_NE(manual.str().find(words), std::string::npos) << words;
  }
}

/// A scenario of features drawn at random, with sizes that let it work.
class Draw {
 public:
  explicit Draw(int seed) : random_(static_cast<std::uint64_t>(seed), 0), ports_(2 + random_.below(4)) {
    keys_ = {{"fabric.ports", std::to_string(ports_)},
             {"run.seed", std::to_string(seed)},
             {"run.slots", "600"},
             {"run.warmup", "0"},
             {"clock.cycles_per_slot", "32"}};
    kind = pick("fabric.kind", {"output-buffered", "shared-memory", "shared-memory", "crosspoint", "crossbar",
                                "crossbar", "crossbar"});
    draw_sizes();
    if (chance(0.6)) draw_classes();
    if (chance(0.4)) draw_links();
    draw_fabric();
    if (chance(0.6)) draw_buffer();
    draw_traffic();
    own_blocks = chance(0.15);
    if (own_blocks || chance(0.15)) declare_likeness();
  }

  [[nodiscard]] Words arguments() const {
    Words words = {"run", "/dev/null", "--json", "-"};
    for (const auto& [key, value] : keys_) words.insert(words.end(), {"--set", key + '=' += value});
    return words;
  }
  [[nodiscard]] bool is(const std::string& key, const std::string& value) const {
    return has(key) && keys_.at(key) == value;
  }

  /// The same, by splitting, with too little effort to do more than begin.
  [[nodiscard]] Words split_arguments() const {
    return arguments() + Words{"--set", "run.method=splitting",     "--set",  "run.split_slots=40000",
                               "--set", "measure.overflow_above=2", "--jobs", "1"};
  }

  std::string kind;
  int classes = 1;
  bool own_blocks = false;
  std::set<std::string> refusals;  ///< The rows of the table that it meets.

 private:
  bool chance(double probability) { return random_.chance(probability); }
  [[nodiscard]] bool has(const std::string& key) const { return keys_.count(key) != 0; }
  std::string pick(const std::string& key, const Words& values) {
    return keys_[key] = values[random_.below(static_cast<std::uint32_t>(values.size()))];
  }
  bool maybe(double probability, const std::string& key, const Words& values) {
    return chance(probability) && !pick(key, values).empty();
  }

  void draw_sizes() {
    if (chance(0.4)) return;
    longest_ = 4;
    if (maybe(0.5, "traffic.cells", {"3", "[[1,0.5],[4,0.5]]"})) return;
    keys_["fabric.port_gbps"] = "100";
    pick("fabric.cell_bytes", {"128", "256"});
    pick("traffic.bytes", {"200", "[[64,0.5],[257,0.3],[500,0.2]]"});
    maybe(0.5, "clock.period_ns", {"0.1", "0.21"});
    maybe(0.25, "fabric.cut_through", {"true"});
    maybe(0.2, "fabric.output_lead", {"0", "1", "30"});
    if (!chance(0.4)) return;
    std::string rates;
    for (std::uint32_t port = 0; port < ports_; ++port)
      rates += Words{",100", ",25", ",56"}[random_.below(3)];
    keys_["fabric.port_gbps"] = "[" + rates.substr(1) + "]";
  }

  void draw_classes() {
    classes = 3;
    pick("traffic.classes", {"[0.2,0.3,0.5]", "[0.2,0.3,0.5]", "[0.5,0,0.5]"});
    if (pick("fabric.class_scheduler", {"strict", "wrr", "dwrr"}) != "strict")
      pick("fabric.weights", {"[1,2,3]", "[0,3,1]", "[2,0,2]"});
  }

  void draw_links() {
    pick("fabric.link_delay", {"0", "1", "3"});
    const std::string control = pick("fabric.flow_control", {"credit", "pause", "none"});
    maybe(0.4, "fabric.cable_m", {"0.3", "7"});
    if (classes > 1)
      maybe(0.5, "fabric.flow_control", {"[none," + control + ",none]", "[none,none," + control + "]"});
    if (control == "credit") limit_ = std::stoi(pick("fabric.credits", {"4", "9"}));
    if (control != "pause") return;
    limit_ = std::stoi(pick("fabric.pause_above", {"2", "6"}));
    limit_ += std::stoi(pick("fabric.headroom", {"4", "16", "60"}));
    maybe(0.3, "fabric.response_ns", {"3", "50"});
    maybe(0.2, "fabric.shared_headroom", {"6", "30"});
    if (kind == "shared-memory") maybe(0.5, "fabric.pause_alpha", {"0.25", "4"});
  }

  void draw_fabric() {
    if (kind == "output-buffered") {
      const bool channels = maybe(0.25, "fabric.channels", {"2"});
      const bool by_chance = maybe(0.25, "fabric.service_probability", {"0.8"});
      if ((channels || by_chance) && has("traffic.bytes")) refusals.insert(refusal::line);
      if (channels && by_chance && has("traffic.cells")) refusals.insert(refusal::order);
    }
    if (kind == "crosspoint")
      pick("fabric.scheduler", {"random", "round-robin", "longest-queue", "oldest-cell"});
    if (kind == "crossbar") draw_crossbar();
    if (is("fabric.scheduler", "round-robin") || is("fabric.scheduler", "islip"))
      maybe(0.25, "fabric.rtl", {"arbiter"});
  }

  void draw_crossbar() {
    keys_["fabric.timing"] = "slotted";
    if (pick("fabric.queues", {"fifo", "voq"}) == "fifo") {
      pick("fabric.scheduler", {"fcfs", "random", "round-robin"});
    } else if (!maybe(0.3, "fabric.scheduler", {"wavefront", "max-weight"})) {
      pick("fabric.scheduler", {"pim", "islip", "islip", "ilqf"});
      pick("fabric.iterations", {"1", "2"});
    }
    const bool faster = maybe(0.3, "fabric.speedup", {"2"});
    const bool holds = maybe(0.5, "fabric.switching", {"packet"});
    if (has("fabric.cut_through") && (faster || !holds)) refusals.insert(refusal::cut_through);
  }

  void draw_buffer() {
    auto cells = static_cast<int>((1 + random_.below(3)) * longest_ + random_.below(2));
    if (kind == "shared-memory") {
      const std::string policy =
          pick("fabric.policy", {"complete-sharing", "static", "dynamic-threshold", "push-out"});
      const int controlled = limit_ != 0 && keys_.at("fabric.flow_control")[0] == '[' ? 1 : classes;
      const auto ports = static_cast<int>(ports_);
      cells = cells * (policy == "static" ? ports : 1) + limit_ * ports * controlled;
    }
    keys_["fabric.buffer"] = std::to_string(std::max(cells, limit_));
    if (maybe(0.3, "fabric.when_full", {"stall"}) && is("fabric.policy", "push-out"))
      refusals.insert(refusal::push_out);
  }

  void draw_traffic() {
    const std::string arrivals =
        pick("traffic.arrivals", {"bernoulli", "bursty", "poisson", "saturated", "incast", "flows"});
    if (arrivals != "saturated") pick("traffic.load", {"0.3", "0.6", "0.85"});
    if (arrivals == "bursty") keys_["traffic.burst"] = "4";
    if (arrivals == "incast" || arrivals == "flows") {
      keys_["traffic.flow_size"] = has("traffic.bytes") ? "2000" : "14";
    } else if (kind == "shared-memory" && longest_ == 1 && maybe(0.5, "traffic.fanout", {"geometric"})) {
      keys_["traffic.mean_fanout"] = "1.4";
    }
    maybe(0.25, "sink.ready", {"0.6", "0.9"});
    maybe(0.1, "run.check_protocol", {"true"});
  }

  void declare_likeness() {
    for (const std::string key : {"kind", "channels", "service_probability", "policy", "queues", "scheduler",
                                  "iterations", "speedup", "switching"}) {
      if (has("fabric." + key)) keys_["like." + key] = keys_.at("fabric." + key);
    }
  }

  models::Random random_;
  std::uint32_t ports_;
  std::uint32_t longest_ = 1;  // cells a packet
  int limit_ = 0;              // the cells that flow control lets an input hold of a class
  std::map<std::string, std::string> keys_;
};

template <class Base>
struct Own final : Base {
  using Base::Base;
};

testbench::FabricKind with_own_block(const std::string& kind) {
  namespace blocks = models::blocks;
  blocks::Replacements own;
  return testbench::with_blocks(kind, kind == "shared-memory" ? own.use<Own<blocks::Admission>>()
                                      : kind == "crosspoint"  ? own.use<Own<blocks::CrosspointBuffers>>()
                                                              : own.use<Own<blocks::FifoQueues>>());
}

/// The values that the signals of a VCD file take, by the two innermost scopes, as in "scheduler.grants".
std::map<std::string, std::set<std::uint64_t>> values_in(const std::string& vcd) {
  std::map<std::string, std::set<std::uint64_t>> values;
  std::map<std::string, std::string> names;
  Words scopes = {"", ""};
  std::istringstream text(vcd);
  for (std::string word, skipped, code; text >> word;) {
    if (word == "$scope") {
      text >> skipped >> scopes.emplace_back();
    } else if (word == "$upscope") {
      scopes.pop_back();
    } else if (word == "$var" && text >> skipped >> skipped >> code) {
      names[code] = scopes[scopes.size() - 2] + "." + scopes.back();
      std::getline(text, skipped);
    } else if (word[0] == 'b' && text >> code && word.find_first_not_of("01", 1) == std::string::npos) {
      values[names[code]].insert(std::stoull(word.substr(1), nullptr, 2));
    }
  }
  return values;
}

void expect_every_class_in(const std::string& vcd, const Draw& draw, const Report& report) {
  auto values = values_in(vcd);
  EXPECT_GT(values["fabric.grants"].size() + values["core.grants"].size(), 1U);
  for (int index = 0; draw.classes > 1 && index < draw.classes; ++index) {
    const std::string carried = "/classes/" + std::to_string(index) + "/measured/throughput/value";
    if (!report.has(carried) || report.number(carried) == 0) continue;
    if (draw.kind == "crossbar") {
      EXPECT_GT(
          values[index == 0 ? "scheduler.grants" : "scheduler_" + std::to_string(index) + ".grants"].size(),
          1U);
    } else {
      EXPECT_THAT(values["class_scheduler.class"], testing::Contains(index));
    }
  }
}

void try_draw(int seed) {
  const Draw draw(seed);
  const Scratch scratch;
  const bool waves = seed % 10 == 0;
  const Words arguments = draw.arguments() + (waves ? Words{"--waves", scratch.path("w.vcd")} : Words{});
  std::string command = draw.own_blocks ? "with a block of its own: switchbench" : "switchbench";
  for (const std::string& word : arguments) command += " " + word;
  SCOPED_TRACE(command);

  std::vector<testbench::FabricKind> kinds;
  if (draw.own_blocks) kinds.push_back(with_own_block(draw.kind));
  const Outcome outcome = run_program(arguments, {&kinds});
  if (!draw.refusals.empty()) {
    const auto is_said = [&](const std::string& row) { return outcome.err.find(row) != std::string::npos; };
    EXPECT_TRUE(std::any_of(draw.refusals.begin(), draw.refusals.end(), is_said)) << outcome.err;
    return;
  }
  ASSERT_THAT(outcome.status, testing::AnyOf(0, 3)) << outcome.err;
  const Report report(outcome);
  EXPECT_THAT(report.check("service"), testing::StartsWith("pass"));
  if (draw.classes > 1 && !draw.is("fabric.service_probability", "0.8")) {
    EXPECT_THAT(report.check("priority"), testing::StartsWith("pass"));
  }
  if (waves) expect_every_class_in(scratch.read("w.vcd"), draw, report);
}

class Together : public testing::TestWithParam<int> {};

TEST_P(Together, FeaturesKeepEveryLaw) {
  constexpr int draws = 100;
  for (int seed = GetParam() * draws; seed < (GetParam() + 1) * draws; ++seed) try_draw(seed);
}

TEST_P(Together, FeaturesCanBeSplit) {
  constexpr int draws = 25;
  for (int seed = GetParam() * draws; seed < (GetParam() + 1) * draws; ++seed) {
    const Draw draw(seed);
    if (!draw.refusals.empty()) continue;
    const Outcome outcome = run_program(draw.split_arguments());
    SCOPED_TRACE(testing::PrintToString(draw.split_arguments()));
    if (draw.is("traffic.arrivals", "saturated")) {
      EXPECT_THAT(outcome.err, testing::HasSubstr("saturated sources make no loss rare"));
    } else {
      EXPECT_THAT(outcome.status, testing::AnyOf(0, 3)) << outcome.err;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Drawn, Together, testing::Range(0, 4));

}  // namespace
}  // namespace switchbench::test
