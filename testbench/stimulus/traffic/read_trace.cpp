#include <numeric>

#include <fmt/core.h>

#include "toml/words.hpp"
#include "traces/replay.hpp"
#include "traffic/flow_file.hpp"
#include "traffic/read_traffic.hpp"

namespace switchbench::testbench {
namespace {

constexpr double default_cell_bytes = 64;
constexpr double default_busiest_load = 0.3;
constexpr double max_crowd = 500'000;  // packets or cells in a slot
constexpr double max_port_slots = 1e12;
constexpr Range<double> slot_ns_range{1e-9, 1e18};

/// Reads a key whose default comes from the trace, and so may lie outside the range asked of users.
double number_or(Scenario& scenario, const std::string& key, Range<double> range, double fallback) {
  return scenario.number(key, range, std::clamp(fallback, range.least, range.most));
}

/// Leaves absolute paths in the scenario, so that the resolved one runs from anywhere.
std::vector<std::filesystem::path> read_paths(Scenario& scenario, Port inputs) {
  const std::string key = "traffic.file";
  const Value given = scenario.value(key);
  Scenario::Entry entry = scenario.entries().at(key);
  const std::vector<std::string> files = files_named(scenario, key);
  const bool listed = scenario.is_list(key);
  Value::List names = listed ? std::get<Value::List>(given.data) : Value::List{given};
  if (names.empty() || names.size() > inputs) {
    scenario.reject(key, fmt::format("expected a file, or a list of 1 to {}, one an input; this list has {}",
                                     inputs, names.size()));
  }
  std::vector<std::filesystem::path> paths;
  for (Value& item : names) {
    auto* name = std::get_if<std::string>(&item.data);
    if (name == nullptr || name->empty())
      scenario.reject(key, "expected a file's name in quotes, not " + to_toml(item));
    paths.emplace_back(files[paths.size()]);
    std::error_code error;
    if (!std::filesystem::exists(paths.back(), error))
      scenario.reject(key, "there is no file " + paths.back().string());
    *name = std::filesystem::absolute(paths.back()).string();
  }
  entry.value = listed ? Value{names} : names.front();
  scenario.set(key, entry);
  scenario.value(key);
  return paths;
}

std::string read_format(Scenario& scenario) {
  std::vector<std::string> formats = trace_format_names();
  formats.insert(formats.begin(), "auto");
  formats.emplace_back("flows");
  return scenario.choice("traffic.format", formats);
}

/// A survey's work is time on the fastest line. Packets that name no input are spread over them all.
double work_on_own_lines(const Survey& found, const analytic::services::Framing& framing) {
  const auto inputs = static_cast<Port>(found.input_work.size());
  const double spread =
      (found.work - std::accumulate(found.input_work.begin(), found.input_work.end(), 0.0)) / inputs;
  double work = found.work;
  for (Port input = 0; input < inputs; ++input)
    work += (found.input_work[input] + spread) * (1 / framing.speed(input) - 1);
  return work;
}

/// One run of `read_trace`.
class TracePlanner {
 public:
  TracePlanner(Scenario& scenario, const models::FabricConfig& config, const Contract& contract)
      : scenario_(scenario), config_(config), contract_(contract) {}

  std::vector<Feed> run(Traffic& traffic) {
    open_feeds();
    if (config_.lines) {
      take_as_packets(traffic.framing);
    } else if (has_bytes_ && contract_.slotted) {
      read_cell_bytes(default_cell_bytes);
    }
    Drawn drawn{false, false, false};
    double bytes = 0;
    double packets = 0;
    for (const Feed& feed : feeds_) {
      const Survey& found =
          surveys_.emplace_back(survey(feed, max_crowd / static_cast<double>(feeds_.size())));
      drawn = {drawn.fanouts || found.lacks_fanouts, drawn.outputs || found.without_output != 0,
               drawn.lengths || found.lacks_lengths};
      bytes += found.total_length;
      packets += found.lacks_lengths ? 0 : static_cast<double>(found.packets);
    }
    if (has_bytes_ && !contract_.slotted) read_cell_bytes(bytes / packets);
    read_drawn(drawn, traffic);
    if (config_.lines) note_sizes(traffic);
    scale_time(traffic);
    for (std::size_t file = 0; file < feeds_.size(); ++file) {
      check_limits(feeds_[file], surveys_[file]);
      add_notes(feeds_[file], surveys_[file]);
    }
    return feeds_;
  }

  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

 private:
  void add_notes(const Feed& feed, const Survey& found) {
    std::vector<std::string> remarks = found.remarks;
    const auto drawn = [&](std::uint64_t packets, std::uint32_t choices, const char* what) {
      if (packets != 0 && choices > 1)
        remarks.push_back(fmt::format("{} of {} packets got a random {}.", packets, found.packets, what));
    };
    drawn(found.without_input, feed.inputs, "input");
    drawn(found.without_output, feed.outputs, "output");
    drawn(found.without_class, feed.options.classes, "class");
    if (feed.as_packets && found.is_capture) {
      remarks.push_back(
          found.without_checksum == 0
              ? "The file says that its frames have their checksums, so none was added."
              : fmt::format("{} of {} frames got the {} bytes of checksum that a capture leaves out.",
                            found.without_checksum, found.packets, checksum_bytes));
    }
    for (const std::string& remark : remarks) notes_.push_back(feed.path.filename().string() + ": " + remark);
  }
  void open_feeds() {
    Feed feed;
    feed.options = {trace_format_named(read_format(scenario_)), read_revision(scenario_, notes_),
                    config_.classes.count};
    feed.inputs = config_.inputs;
    feed.outputs = config_.outputs;
    feed.max_fanout = contract_.multicast ? config_.outputs : 1;
    feed.slotted = contract_.slotted;
    feed.keep_outputs = !scenario_.has("traffic.destinations");
    for (const std::filesystem::path& path : read_paths(scenario_, config_.inputs)) {
      feed.path = path;
      if (scenario_.is_list("traffic.file")) feed.input = static_cast<Port>(feeds_.size());
      const std::unique_ptr<TraceReader> reader = open_trace(path, feed.options);
      const TraceUnits units = reader->units();
      if (feeds_.empty()) units_ = units;
      if (units.time_in_slots != units_.time_in_slots || units.length_in_slots != units_.length_in_slots)
        scenario_.reject("traffic.file", "files in slots cannot be mixed with files in seconds or bytes");
      TracePacket first;
      has_bytes_ |= !units.length_in_slots && reader->next(first) && first.length > 0;
      feeds_.push_back(feed);
    }
  }

  void take_as_packets(const analytic::services::Framing& framing) {
    if (!has_bytes_)
      scenario_.reject("traffic.file", "a switch with fabric.cell_bytes needs a trace with lengths in bytes");
    for (Feed& feed : feeds_) {
      feed.as_packets = true;
      feed.slot_length = static_cast<double>(framing.slot) / framing.byte_time;
    }
  }

  /// Only the largest matters, but for packets without a length, which get that.
  void note_sizes(Traffic& traffic) const {
    double largest = traffic.framing.least_bytes;
    for (const Survey& found : surveys_) {
      if (found.longest > 65'535)
        throw InputError(fmt::format("{}: length: expected at most 65535 bytes, not {:g}",
                                     found.longest_place, found.longest));
      largest = std::max(largest, std::ceil(found.longest));
    }
    traffic.bytes = {{static_cast<std::uint32_t>(largest), 1}};
  }

  void read_cell_bytes(double fallback) {
    const double bytes = number_or(scenario_, "traffic.cell_bytes", {1, 1e9}, fallback);
    for (Feed& feed : feeds_) feed.slot_length = bytes;
  }

  void read_drawn(Drawn drawn, Traffic& traffic) {
    // A default must not enter the resolved scenario, where it would override a capture's addresses.
    drawn.outputs = drawn.outputs && scenario_.has("traffic.destinations");
    drawn.lengths = drawn.lengths || scenario_.peek_word("traffic.length") == "fixed";
    read_packets(scenario_, config_, contract_, traffic, drawn);
  }

  /// Turns a survey's work into slots, and counts the copies that will be drawn.
  [[nodiscard]] double slots_of_work(std::size_t file, const Traffic& traffic) const {
    const Survey& found = surveys_[file];
    const bool in_bytes = !contract_.slotted && !found.lacks_lengths;
    return (found.lacks_fanouts ? traffic.mean_fanout : 1) / (in_bytes ? feeds_[file].slot_length : 1);
  }

  /// The slots of work that the busiest input or output gets in a unit of the files' time.
  [[nodiscard]] double busiest_rate(const Traffic& traffic) const {
    std::vector<double> inputs(config_.inputs);
    std::vector<double> outputs(config_.outputs);
    for (std::size_t file = 0; file < feeds_.size(); ++file) {
      const Survey& found = surveys_[file];
      if (found.duration == 0) continue;
      const double rate = slots_of_work(file, traffic) / found.duration;
      const double any_input = std::accumulate(found.input_work.begin(), found.input_work.end(), 0.0);
      const double any_output = std::accumulate(found.output_work.begin(), found.output_work.end(), 0.0);
      for (Port input = 0; input < config_.inputs; ++input) {
        const double work = found.input_work[input] + (found.work - any_input) / config_.inputs;
        inputs[input] += rate * work;
        for (Port output = 0; work > 0 && output < config_.outputs; ++output) {
          outputs[output] += rate * work * (1 - any_output / found.work) * traffic.routing[input][output];
        }
      }
      for (Port output = 0; output < config_.outputs; ++output)
        outputs[output] += rate * found.output_work[output];
    }
    return std::max(*std::max_element(inputs.begin(), inputs.end()),
                    *std::max_element(outputs.begin(), outputs.end()));
  }

  void scale_time(const Traffic& traffic) {
    if (scenario_.has("traffic.load")) return scale_to_load(traffic);
    if (units_.time_in_slots) return;
    const double rate = busiest_rate(traffic);
    const double slot_ns = number_or(scenario_, "traffic.slot_ns", slot_ns_range,
                                     config_.lines ? to_time(config_.clock.ticks(Slots(1))).to_seconds() * 1e9
                                     : rate > 0    ? 1e9 * default_busiest_load / rate
                                                   : 1);
    for (Feed& feed : feeds_) feed.slot_time = slot_ns / 1e9;
  }

  void scale_to_load(const Traffic& traffic) {
    constexpr Range<double> range{1e-9, 1024};
    if (scenario_.has("traffic.slot_ns"))
      scenario_.reject("traffic.slot_ns", "traffic.load also sets the slot's time; keep one of the two");
    const bool listed = feeds_.front().input.has_value();
    const std::vector<double> loads =
        listed ? scenario_.by_port("traffic.load", feeds_.size(), range)
               : std::vector<double>{scenario_.number("traffic.load", range) * config_.inputs};
    for (std::size_t file = 0; file < feeds_.size(); ++file) {
      const Survey& found = surveys_[file];
      feeds_[file].slot_time = loads[file] * found.duration /
                               (work_on_own_lines(found, traffic.framing) * slots_of_work(file, traffic));
      if (!(feeds_[file].slot_time > 0))
        scenario_.reject("traffic.load",
                         feeds_[file].path.string() + " takes no time, so it cannot be scaled");
    }
  }

  void check_limits(const Feed& feed, const Survey& found) const {
    if (feed.slots(found.longest) > max_packet_slots) {
      throw InputError(
          fmt::format("{}: length: expected at most {:g} slots, not {:g}{}", found.longest_place,
                      max_packet_slots, feed.slots(found.longest),
                      units_.length_in_slots || feed.as_packets ? "" : "; raise traffic.cell_bytes"));
    }
    if (found.tightest_crowd < feed.slot_time) {
      throw InputError(
          fmt::format("{}: time: more than the limit of {:.0f} packets or cells come within a slot",
                      found.crowd_place, max_crowd / static_cast<double>(feeds_.size())));
    }
    const double most = longest_replay(config_);
    if (found.duration / feed.slot_time > most) {
      throw InputError(
          fmt::format("{}: time: the trace lasts {:.4g} slots, beyond this switch's limit of {:.4g}; {}",
                      feed.path.string(), found.duration / feed.slot_time, most,
                      units_.time_in_slots ? "count time in slots from 0, or set a higher traffic.load"
                                           : "set a higher traffic.load or traffic.slot_ns"));
    }
  }

  Scenario& scenario_;
  const models::FabricConfig& config_;
  const Contract& contract_;
  std::vector<Feed> feeds_;
  std::vector<Survey> surveys_;
  TraceUnits units_;
  bool has_bytes_ = false;
  std::vector<std::string> notes_;
};

}  // namespace

std::vector<std::string> files_named(const Scenario& scenario, const std::string& key) {
  if (!scenario.has(key)) return {};
  const Scenario::Entry& entry = scenario.entries().at(key);
  const std::filesystem::path folder = entry.where.rfind("--", 0) == 0 ? "" : scenario.directory();
  const Value::List names =
      scenario.is_list(key) ? std::get<Value::List>(entry.value.data) : Value::List{entry.value};
  std::vector<std::string> files;
  for (const Value& item : names) {
    if (const auto* name = std::get_if<std::string>(&item.data)) files.push_back(folder / *name);
  }
  return files;
}

// Half of the longest run, which leaves the rest for the queues to drain.
double longest_replay(const models::FabricConfig& config) {
  return std::min(max_port_slots / std::max(config.inputs, config.outputs),
                  0x1p59 / static_cast<double>(config.clock.ticks(Slots(1))));
}

Stimulus read_trace(Scenario& scenario, const models::FabricConfig& config, const Contract& contract,
                    Traffic traffic) {
  // A built-in scenario's traffic was not meant for the user's trace.
  for (const auto& [key, entry] : std::map(scenario.entries())) {
    if (entry.optional && key.rfind("traffic.", 0) == 0) scenario.erase(key);
  }
  if (read_format(scenario) == "flows") {
    if (scenario.is_list("traffic.file"))
      scenario.reject("traffic.file", "flows come in one file, not a list");
    return read_listed_flows(scenario, read_paths(scenario, config.inputs).front(), config, contract,
                             std::move(traffic));
  }
  TracePlanner planner(scenario, config, contract);
  std::vector<Feed> feeds;
  try {
    feeds = planner.run(traffic);
  } catch (const InputError& error) {
    const std::vector<std::string> files = files_named(scenario, "traffic.file");
    if (files.size() != 1 || !looks_like_flows(files.front())) throw;
    throw InputError(fmt::format("{}; if its rows are flows, set traffic.format = \"flows\"", error.what()));
  }
  SourceFactory replay = [feeds](const Traffic& drawn, const SourceSetup& setup) {
    return make_trace_source(feeds, drawn, setup);
  };
  return {std::move(traffic), std::move(replay), planner.notes()};
}

}  // namespace switchbench::testbench
