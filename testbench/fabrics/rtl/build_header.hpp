#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace switchbench::testbench::stream {

/// What a module declares, as text. Verilator tells of a design only once it has elaborated it, and that
/// takes a wrapper made from this.
struct ModuleHeader {
  struct Parameter {
    std::string type;  ///< "type" if it is one.
    std::string dimensions;
    std::string value;
  };
  /// A port that is one.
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

/// Of the module `top` in preprocessed text, if it is there. An interface that is not in the text must be in
/// `library`, the names of the files that Verilator can find.
[[nodiscard]] std::optional<ModuleHeader> read_header(std::string_view text, const std::string& top,
                                                      const std::set<std::string>& library);

/// The identifiers of an expression or a type, but for those after `.` or `::`.
[[nodiscard]] std::vector<std::string> names_in(std::string_view text);

}  // namespace switchbench::testbench::stream
