#include <algorithm>
#include <cmath>
#include <map>
#include <regex>

#include <fmt/core.h>

#include "files/text_file.hpp"
#include "network/layout.hpp"

namespace switchbench::testbench::network {
namespace {

using models::network::NodeId;
using models::network::outside;
using models::network::Topology;

class LinksFile {
 public:
  LinksFile(const std::string& path, const models::network::LinkDelays& delays)
      : path_(path), lines_(path), delays_(delays) {}

  Topology read() {
    static const std::regex blank(R"(\s*(#.*)?)");
    static const std::regex link(
        R"(\s*(\w+)(?:\s*(->|--|[,;])\s*|\s+)(\w+)(?:[\s,;]+(\d{1,5}))?[\s,;]*(#.*)?)");
    std::smatch match;
    for (std::string_view view; lines_.next(view);) {
      const std::string line(view.substr(0, 1000));
      if (std::regex_match(line, blank)) continue;
      if (!std::regex_match(line, match, link))
        fail("expected a link such as `a b`, `a -> b` for one way, or `a b 3` with a delay");
      const std::optional<Slots> delay =
          match[4].matched ? std::optional(Slots(std::stoul(match[4]))) : std::nullopt;
      if (delay > Slots(10'000)) fail("a delay is at most 10000 slots");
      join(match[1], match[3], delay);
      if (match[2] != "->") join(match[3], match[1], delay);
    }
    add_ends();
    return std::move(topology_);
  }

 private:
  struct Attachment {
    NodeId node;
    Slots delay;
  };

  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(fmt::format("{}:{}: {}", path_, lines_.number(), cause));
  }

  static bool is_end(const std::string& name) {
    return name.find_first_not_of("0123456789") == std::string::npos;
  }

  NodeId node_named(const std::string& name) {
    const auto [node, is_new] = nodes_.emplace(name, topology_.nodes.size());
    if (nodes_.size() > 16'384) fail("a network has at most 16384 nodes");
    if (is_new) topology_.add_node(name);
    return node->second;
  }

  void join(const std::string& from, const std::string& to, std::optional<Slots> delay) {
    if (is_end(from) && is_end(to))
      fail("a number is an end, and an end is joined to a node, which has a name");
    if (from == to) fail(from + " is joined to itself");
    if (!is_end(from) && !is_end(to)) {
      const NodeId sender = node_named(from);
      topology_.add_link(sender, node_named(to), delay.value_or(delays_.between_nodes));
      return;
    }
    const std::string& end = is_end(from) ? from : to;
    if (end.size() > 9 || std::stoul(end) >= max_ends)
      fail(fmt::format("ends are numbered below {}", max_ends));
    const Attachment attachment{node_named(is_end(from) ? to : from), delay.value_or(delays_.at_ends)};
    if (!(is_end(from) ? entries_ : exits_).emplace(std::stoul(end), attachment).second)
      fail(fmt::format("end {} already has a link {} the network", end, is_end(from) ? "into" : "out of"));
  }

  void add_ends() {
    for (std::size_t end = 0; end < std::max({entries_.size(), exits_.size(), std::size_t{1}}); ++end) {
      if (entries_.count(end) == 0 || exits_.count(end) == 0) {
        throw InputError(fmt::format("{}: end {} has no link {} the network; ends are the numbers from 0 up",
                                     path_, end, entries_.count(end) == 0 ? "into" : "out of"));
      }
      topology_.add_link(outside, entries_.at(end).node, entries_.at(end).delay);
      topology_.add_link(exits_.at(end).node, outside, exits_.at(end).delay);
    }
    for (std::size_t index = 0; index < topology_.nodes.size(); ++index) {
      Topology::Node& node = topology_.nodes[index];
      if (node.inputs.empty() || node.outputs.empty())
        throw InputError(
            fmt::format("{}: no link leads {} {}", path_, node.inputs.empty() ? "to" : "from", node.name));
      const double angle =
          2 * M_PI * static_cast<double>(index) / static_cast<double>(topology_.nodes.size());
      node.x = std::sin(angle);
      node.y = -std::cos(angle);
    }
  }

  std::string path_;
  LineReader lines_;
  models::network::LinkDelays delays_;
  Topology topology_;
  std::map<std::string, NodeId> nodes_;
  std::map<std::size_t, Attachment> entries_;
  std::map<std::size_t, Attachment> exits_;
};

}  // namespace

Topology read_links_file(const std::string& path, const models::network::LinkDelays& delays) {
  return LinksFile(path, delays).read();
}

}  // namespace switchbench::testbench::network
