#include "rtl/build_wrapper.hpp"

#include <algorithm>
#include <regex>

#include <fmt/format.h>

#include "toml/words.hpp"

namespace switchbench::testbench::stream {
namespace {

/// Whether Verilator's -G option can take the value: a number, or a string without escapes.
bool is_literal(const std::string& value) {
  static const std::regex literal(
      R"([-+]?[\d_.]+([eE][-+]?\d+)?|[\d_]*'[sS]?[bodhBODH]?[\da-fA-FxzXZ?_]+|"[^"\\]*")");
  return std::regex_match(value, literal);
}

/// Whether the value is the text of a string, without the quotes.
bool is_bare_string(const std::string& value, const ModuleHeader::Parameter& parameter) {
  return (parameter.type == "string" || parameter.value.rfind('"', 0) == 0) && parameter.dimensions.empty() &&
         !is_literal(value) && value.find_first_of("\"`") == std::string::npos &&
         value.find("::") == std::string::npos;
}

/// Makes Verilator's errors in that line name the scenario's key.
std::string from_key(const std::string& key, const std::string& line) {
  return fmt::format("\n`line 1 \"{}\" 0\n{}\n`line 1 \"{}\" 0\n", key, line, Wrapper::module);
}

template <class Map>
std::vector<std::string> keys_of(const Map& map) {
  std::vector<std::string> keys;
  for (const auto& entry : map) keys.push_back(entry.first);
  return keys;
}

/// Whether the value defines a struct, union or enum, which Verilator 5.006 accepts only in a typedef.
bool is_new_type(const std::string& value) {
  const std::vector<std::string> names = names_in(value);
  return !names.empty() && is_among(names[0], "struct union enum");
}

/// The wrapper's ports, and what they stand for.
class WrapperPorts {
 public:
  /// Returns the port's name.
  std::string add(const std::string& name, Pin::Direction direction, const Netlist::Signal& signal,
                  std::vector<PackedType::Range> dimensions = {}) {
    if (!signal.type) throw std::runtime_error("the port " + name + " is not made of bits");
    std::string port = fmt::format("switchbench_pin{}", pins.size());
    Pin& pin = pins[port] = {name, direction, signal.type->width, 1, *signal.type};
    std::string& text = declarations.emplace_back(fmt::format(
        "{} wire [{}:0] {}", direction == Pin::Direction::input ? "input" : "output", pin.width - 1, port));
    dimensions.insert(dimensions.end(), signal.dimensions.begin(), signal.dimensions.end());
    for (const PackedType::Range& range : dimensions) {
      text += fmt::format("[{}:{}]", range.left, range.right);
      pin.elements *= range.size();
    }
    return port;
  }

  std::map<std::string, Pin> pins;
  Arguments declarations;
};

/// An instance of the interface, with a port of the wrapper for each signal of the modport.
std::string wire_interface(const ModuleHeader::Interface& port, const Netlist::Unit& unit,
                           const std::vector<PackedType::Range>& array, WrapperPorts& ports) {
  const auto modport = unit.modports.find(port.modport);
  if (modport == unit.modports.end()) {
    const std::string key = "fabric.interfaces." + port.name + ".modport";
    throw std::runtime_error(
        unit.modports.empty()
            ? fmt::format(
                  "the port {} is of the interface {}, which has no modport to give its signals' directions",
                  port.name, port.type)
            : fmt::format("{}: expected {}, for the directions of the port's signals", key,
                          alternatives(keys_of(unit.modports))));
  }
  Arguments connections;
  std::string wires;
  for (const Netlist::Signal& signal : unit.signals) {
    const std::string name = port.name + "." + signal.name;
    if (signal.direction == Pin::Direction::input) {
      connections.push_back(fmt::format(".{}({})", signal.name, ports.add(name, signal.direction, signal)));
      continue;
    }
    const auto direction = modport->second.find(signal.name);
    if (direction == modport->second.end() || unit.assigned.count(signal.name) != 0) continue;
    const std::string pin = ports.add(name, direction->second, signal, array);
    const std::int32_t first = array.empty() ? 0 : std::min(array[0].left, array[0].right);
    const std::int32_t last = array.empty() ? 0 : std::max(array[0].left, array[0].right);
    for (std::int32_t element = first; element <= last; ++element) {
      const std::string index = array.empty() ? "" : fmt::format("[{}]", element);
      const std::string inner = port.name + index + "." + signal.name;
      wires += direction->second == Pin::Direction::input
                   ? fmt::format("assign {} = {}{};\n", inner, pin, index)
                   : fmt::format("assign {}{} = {};\n", pin, index, inner);
    }
  }
  return fmt::format("{} {} ({});\n{}", port.name, port.dimensions, fmt::join(connections, ", "), wires);
}

}  // namespace

Wrapper::Wrapper(Recipe recipe, ModuleHeader header)
    : recipe_(std::move(recipe)), header_(std::move(header)) {
  for (auto& [name, value] : recipe_.parameters) {
    const auto declared = header_.parameters.find(name);
    if (declared != header_.parameters.end()) {
      if (is_bare_string(value, declared->second)) value = fmt::format("\"{}\"", value);
    } else if (!is_literal(value) || !header_.interfaces.empty()) {
      const std::string near = nearest(name, keys_of(header_.parameters));
      throw std::runtime_error(fmt::format("fabric.parameters.{}: {} has no such parameter{}", name,
                                           recipe_.top, near.empty() ? "" : "; the nearest is " + near));
    }
  }
  for (auto& [name, values] : recipe_.interfaces) {
    const auto port = std::find_if(header_.interfaces.begin(), header_.interfaces.end(),
                                   [&name = name](const auto& other) { return other.name == name; });
    if (port == header_.interfaces.end()) {
      throw std::runtime_error(fmt::format("fabric.interfaces.{}.{}: {} has no port {} that is an interface",
                                           name, values.begin()->first, recipe_.top, name));
    }
    if (const auto modport = values.extract("modport")) port->modport = modport.mapped();
  }
}

bool Wrapper::is_needed() const {
  return !header_.interfaces.empty() ||
         !std::all_of(recipe_.parameters.begin(), recipe_.parameters.end(),
                      [](const auto& entry) { return is_literal(entry.second); });
}

std::string Wrapper::declare(const std::string& text, std::set<std::string>& done) const {
  std::string lines;
  for (const std::string& name : names_in(text)) {
    const auto declared = header_.parameters.find(name);
    if (declared == header_.parameters.end() || !done.insert(name).second) continue;
    const auto& [type, dimensions, fallback] = declared->second;
    const bool is_given = recipe_.parameters.count(name) != 0;
    const std::string& value = is_given ? recipe_.parameters.at(name) : fallback;
    const std::string line = type == "type"
                                 ? fmt::format("typedef {} {};", value, name)
                                 : fmt::format("localparam {} {}{} = {};", type, name, dimensions, value);
    lines += declare(line, done);
    lines += is_given ? from_key("fabric.parameters." + name, line) : line + "\n";
  }
  return lines;
}

std::string Wrapper::declarations() const {
  std::set<std::string> done;
  std::string lines = header_.imports + "\n";
  for (const auto& parameter : recipe_.parameters) lines += declare(parameter.first, done);
  for (const ModuleHeader::Interface& port : header_.interfaces) lines += declare(port.dimensions, done);
  for (const auto& [port, values] : recipe_.interfaces) {
    for (const auto& [name, value] : values) {
      lines += declare(value, done);
      if (is_new_type(value))
        lines += from_key(fmt::format("fabric.interfaces.{}.{}", port, name),
                          fmt::format("typedef {} switchbench_{}_{};", value, port, name));
    }
  }
  return lines;
}

std::string Wrapper::interface_type(const ModuleHeader::Interface& port) const {
  Arguments settings;
  if (const auto values = recipe_.interfaces.find(port.name); values != recipe_.interfaces.end()) {
    for (const auto& [name, value] : values->second) {
      const std::string given =
          is_new_type(value) ? fmt::format("switchbench_{}_{}", port.name, name) : value;
      settings.push_back(from_key(fmt::format("fabric.interfaces.{}.{}", port.name, name),
                                  fmt::format(".{}({})", name, given)));
    }
  }
  return fmt::format("{} #({}) ", port.type, fmt::join(settings, ","));
}

std::string Wrapper::instance(Arguments connections) const {
  Arguments settings;
  for (const auto& [name, value] : recipe_.parameters) {
    const std::string& given = header_.parameters.count(name) != 0 ? name : value;
    settings.push_back(from_key("fabric.parameters." + name, fmt::format(".{}({})", name, given)));
  }
  for (const ModuleHeader::Interface& port : header_.interfaces)
    connections.push_back(fmt::format(".{0}({0})", port.name));
  return fmt::format("{0} #({1}) {0} ({2});\n", recipe_.top, fmt::join(settings, ","),
                     fmt::join(connections, ",\n"));
}

// A port of the draft, which Verilator does not remove, shows the bounds of each array of interfaces.
std::string Wrapper::draft() const {
  Arguments ports;
  std::string body;
  for (const ModuleHeader::Interface& port : header_.interfaces) {
    ports.push_back("switchbench_" + port.name);
    body += fmt::format("input wire {0} {1};\n{2} {3} {1} ();\n", ports.back(), port.dimensions,
                        interface_type(port), port.name);
  }
  return fmt::format("module {} ({});\n{}{}{}endmodule\n", module, fmt::join(ports, ", "), declarations(),
                     body, instance({}));
}

Wrapper::Text Wrapper::finish(const Netlist& draft) const {
  WrapperPorts ports;
  Arguments connections;
  for (const Netlist::Signal& signal : draft.instances.at(recipe_.top).signals)
    connections.push_back(
        fmt::format(".\\{} ({})", signal.name, ports.add(signal.name, signal.direction, signal)));
  std::string body;
  auto bounds = draft.top.signals.begin();
  for (const ModuleHeader::Interface& port : header_.interfaces)
    body += interface_type(port) +
            wire_interface(port, draft.instances.at(port.name), bounds++->dimensions, ports);
  return {fmt::format("// verilator lint_off ENUMVALUE\nmodule {} ({});\n{}{}{}endmodule\n", module,
                      fmt::join(ports.declarations, ",\n"), declarations(), body, instance(connections)),
          ports.pins};
}

}  // namespace switchbench::testbench::stream
