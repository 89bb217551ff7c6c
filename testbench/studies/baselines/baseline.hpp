#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <switchbench/testbench/result.hpp>

#include "baselines/fingerprint.hpp"

namespace switchbench::testbench {

inline constexpr int baseline_format = 1;

/// Metric names and values. They are shown beside a difference, but are not themselves compared.
using Figures = std::vector<std::pair<std::string, double>>;

/// The counts, and the metrics of the whole fabric to the six digits that a baseline keeps.
[[nodiscard]] Figures figures_of(const Observation& observed);

/// What a run did.
struct Recording {
  Figures figures;
  Fingerprint fingerprint;
  std::size_t corrections = 0;  ///< The length of `corrections()` when it was recorded.
};

[[nodiscard]] std::string to_text(const Recording& recording);

/// Reads the lines of `text` that `to_text` wrote, and passes over the rest. Throws InputError with `name`.
[[nodiscard]] Recording parse_recording(std::string_view text, const std::string& name);

/// A baseline's file is a scenario, with the recording in its comments.
struct Baseline {
  Scenario scenario;
  Recording recording;
};

[[nodiscard]] std::string baseline_text(const Settings& scenario, const Recording& recording);

/// Whether `path` is a file that begins as a baseline does.
[[nodiscard]] bool is_baseline(const std::filesystem::path& path);

/// Throws InputError for a file that is no baseline, or is cut short, edited or of a newer format.
[[nodiscard]] Baseline load_baseline(const std::filesystem::path& path);

}  // namespace switchbench::testbench
