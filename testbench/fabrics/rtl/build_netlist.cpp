#include "rtl/build_netlist.hpp"

#include <fstream>

// Boost 1.74 would use std::unary_function, which libc++ no longer has.
#define BOOST_NO_CXX98_FUNCTION_BASE
#include <boost/property_tree/xml_parser.hpp>
#include <nlohmann/json.hpp>

#include "toml/words.hpp"

namespace switchbench::testbench::stream {
namespace {

/// A node of Verilator's tree, in the words of its XML.
struct TreeNode {
  std::string kind;
  std::map<std::string, std::string> attributes = {};
  std::vector<TreeNode> children = {};

  [[nodiscard]] std::string operator[](const std::string& name) const {
    const auto found = attributes.find(name);
    return found != attributes.end() ? found->second : "";
  }
};

/// A constant as in 32'sh1f, without what comes before its digits.
std::string hex_digits(const TreeNode& constant) {
  const std::string name = constant["name"];
  return name.substr(name.find('h') + 1);
}

std::string letters_of(const std::string& digits) {
  std::string letters;
  for (std::size_t at = digits.size() % 2; at < digits.size(); at += 2)
    letters += static_cast<char>(std::stoi(digits.substr(at, 2), nullptr, 16));
  return letters;
}

TreeNode from_xml(const std::string& tag, const boost::property_tree::ptree& element) {
  TreeNode node{tag};
  for (const auto& [name, child] : element) {
    if (name != "<xmlattr>") {
      node.children.push_back(from_xml(name, child));
      continue;
    }
    for (const auto& [attribute, value] : child) node.attributes[attribute] = value.data();
  }
  if (is_among(tag, "module iface")) node.attributes["id"] = node["name"];
  if (is_among(tag, "packarraydtype unpackarraydtype")) {
    const auto bound = [&](std::size_t side) {
      const std::string digits = hex_digits(node.children.at(0).children.at(side));
      return std::to_string(static_cast<std::int32_t>(std::stoull(digits, nullptr, 16)));
    };
    node.attributes["range"] = bound(0) + ":" + bound(1);
  }
  if (!node["left"].empty()) node.attributes["range"] = node["left"] + ":" + node["right"];
  return node;
}

TreeNode from_json(const nlohmann::ordered_json& object) {
  static const std::map<std::string, std::string> in_xml = {
      {"addr", "id"},         {"dtypep", "dtype_id"}, {"refDTypep", "sub_dtype_id"}, {"modp", "defName"},
      {"declRange", "range"}, {"cell", "instance"},   {"assignw", "contassign"}};
  const auto translated = [](const std::string& word) {
    return in_xml.count(word) != 0 ? in_xml.at(word) : word;
  };
  TreeNode node{translated(lower_case(object.at("type").get<std::string>()))};
  for (auto item = object.begin(); item != object.end(); ++item) {
    if (item->is_string()) node.attributes[translated(item.key())] = item->get<std::string>();
    if (!item->is_array()) continue;
    for (const auto& child : *item) node.children.push_back(from_json(child));
  }
  return node;
}

TreeNode read_tree(const std::filesystem::path& file) {
  std::ifstream text(file);
  if (file.extension() != ".xml") return from_json(nlohmann::ordered_json::parse(text));
  boost::property_tree::ptree document;
  boost::property_tree::read_xml(text, document);
  return from_xml("netlist", document.get_child("verilator_xml.netlist"));
}

/// "1:0" or "[1:0]".
PackedType::Range range_of(const TreeNode& type) {
  const std::string text = type["range"];
  return {std::stoi(text.substr(text.find('[') + 1)), std::stoi(text.substr(text.find(':') + 1))};
}

Pin::Direction direction_of(const TreeNode& node) {
  const std::string word = lower_case(node["dir"] + node["direction"]);
  if (is_among(word, "in input")) return Pin::Direction::input;
  return is_among(word, "out output inout") ? Pin::Direction::output : Pin::Direction::unknown;
}

class TreeReader {
 public:
  explicit TreeReader(const TreeNode& root) {
    index(root);
    // Verilator sorts the modules from the top down.
    const TreeNode& top = *std::find_if(root.children.begin(), root.children.end(), is_module);
    netlist_.top = unit(top);
    for (const TreeNode& child : top.children) {
      if (child.kind == "instance") netlist_.instances[child["name"]] = unit(*by_id_.at(child["defName"]));
    }
  }

  [[nodiscard]] const Netlist& netlist() const { return netlist_; }

 private:
  static bool is_module(const TreeNode& node) { return node.kind == "module"; }

  void index(const TreeNode& node) {
    if (node.attributes.count("id") != 0) by_id_[node["id"]] = &node;
    if (node.kind == "readmem" && node.children.at(0).kind == "const") {
      const std::string name = node.children[0]["name"];
      const std::size_t quote = name.find('"');
      // JSON has a backslash before each quote.
      netlist_.tables.insert(quote == std::string::npos
                                 ? letters_of(hex_digits(node.children[0]))
                                 : name.substr(quote + 1, name.size() - 2 * quote - 2));
    }
    for (const TreeNode& child : node.children) index(child);
  }

  /// Looks through typedefs, enums and type parameters.
  [[nodiscard]] const TreeNode& type_with(const std::string& id) const {
    const TreeNode& type = *by_id_.at(id);
    if (!is_among(type.kind, "refdtype enumdtype paramtypedtype constdtype")) return type;
    return type_with(type[by_id_.count(type["sub_dtype_id"]) != 0 ? "sub_dtype_id" : "dtype_id"]);
  }

  [[nodiscard]] std::optional<PackedType> packed(const TreeNode& node) const {
    if (is_among(node.kind, "structdtype uniondtype")) return record(node);
    std::optional<PackedType> type;
    if (node.kind == "packarraydtype") type = packed(type_with(node["sub_dtype_id"]));
    if (node.kind == "basicdtype" &&
        is_among(node["name"], "logic bit byte shortint int longint integer time"))
      type.emplace();
    if (type && !node["range"].empty()) {
      type->ranges.insert(type->ranges.begin(), range_of(node));
      type->width *= type->ranges[0].size();
    }
    return type;
  }

  [[nodiscard]] std::optional<PackedType> record(const TreeNode& node) const {
    PackedType type{0, {}, {}};
    for (auto member = node.children.rbegin(); member != node.children.rend(); ++member) {
      const std::optional<PackedType> field = packed(type_with((*member)["sub_dtype_id"]));
      if (!field) return {};
      const std::uint32_t low = node.kind == "structdtype" ? type.width : 0;
      type.fields.insert(type.fields.begin(), {(*member)["name"], low, *field});
      type.width = std::max(type.width, low + field->width);
    }
    return type;
  }

  [[nodiscard]] Netlist::Signal signal(const TreeNode& variable) const {
    Netlist::Signal signal{variable["name"], variable["origName"], direction_of(variable)};
    const TreeNode* type = &type_with(variable["dtype_id"]);
    for (; type->kind == "unpackarraydtype"; type = &type_with((*type)["sub_dtype_id"]))
      signal.dimensions.push_back(range_of(*type));
    signal.type = packed(*type);
    return signal;
  }

  [[nodiscard]] Netlist::Unit unit(const TreeNode& module) const {
    Netlist::Unit unit;
    for (const TreeNode& child : module.children) {
      if (child.kind == "var" && (module.kind == "iface" || direction_of(child) != Pin::Direction::unknown))
        unit.signals.push_back(signal(child));
      // Later versions put a continuous assignment in an always block.
      const TreeNode& statement =
          child.kind == "always" && !child.children.empty() ? child.children[0] : child;
      if (statement.kind == "contassign") unit.assigned.insert(statement.children.at(1)["name"]);
      if (child.kind != "modport") continue;
      for (const TreeNode& item : child.children) {
        if (item.kind == "modportvarref") unit.modports[child["name"]][item["name"]] = direction_of(item);
      }
    }
    return unit;
  }

  std::map<std::string, const TreeNode*> by_id_;
  Netlist netlist_;
};

}  // namespace

Netlist read_netlist(const std::filesystem::path& file) { return TreeReader(read_tree(file)).netlist(); }

}  // namespace switchbench::testbench::stream
