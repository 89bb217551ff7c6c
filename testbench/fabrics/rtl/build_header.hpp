#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace switchbench::testbench::stream {

/// A module's declarations, as text. Verilator describes a design only after elaborating it, which may need a
/// wrapper, and the wrapper is written from this.
struct ModuleHeader {
  struct Parameter {
    std::string type;  ///< "type" for a type parameter.
    std::string dimensions;
    std::string value;
  };
  /// A port whose type is an interface.
  struct Interface {
    std::string name;
    std::string type;
    std::string modport;
    std::string dimensions;
  };

  std::string imports;
  std::map<std::string, Parameter> parameters;  ///< Local ones too.
  std::vector<Interface> interfaces;
};

/// The header of the module `top` in preprocessed text, if it is there. An interface that the text does not
/// define must be in `library`, the names of the files that Verilator can find.
[[nodiscard]] std::optional<ModuleHeader> read_header(std::string_view text, const std::string& top,
                                                      const std::set<std::string>& library);

/// The identifiers of an expression or a type, but for those after `.` or `::`.
[[nodiscard]] std::vector<std::string> names_in(std::string_view text);

}  // namespace switchbench::testbench::stream
