#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <switchbench/testbench/scenario.hpp>

#include "files/embedded.hpp"
#include "sweep/axis.hpp"

namespace switchbench::testbench {

/// A chart that a study asks for.
struct Figure {
  std::string title;
  std::string x;  ///< A varied key, or "port".
  std::string y;  ///< A metric.
  std::optional<bool> log;
  std::optional<std::int64_t> port;                        ///< Draws this input instead of the whole fabric.
  std::vector<std::pair<std::string, std::string>> where;  ///< Only the points with these keys and values.
};

/// Every combination of its scenarios and its axes' values.
struct Sweep {
  std::string name;  ///< Empty unless it is part of a study.
  std::string title;
  std::vector<Scenario> scenarios;
  std::vector<Axis> axes;
  bool theory_only = false;
  std::vector<Figure> figures;  ///< If there are none, the report chooses.
  bool same_traffic = false;    ///< Each scenario is meant to be offered the first one's packets.
};

/// What one folder of results holds. The sweep command makes a study of one sweep.
struct Study {
  std::string title;
  std::string summary;
  std::vector<Sweep> sweeps;
};

/// The files in testbench/studies. Each one's first line is a comment that describes it.
std::vector<EmbeddedFile> built_in_studies();

/// The study in a file or, if there is no such file, the built-in one of that name. Throws InputError.
[[nodiscard]] Study load_study(const std::string& file_or_name);

}  // namespace switchbench::testbench
