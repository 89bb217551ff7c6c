#pragma once

#include <string>
#include <string_view>

#include <switchbench/testbench/result.hpp>

namespace switchbench::testbench {

/// A run's report: one file that opens offline.
[[nodiscard]] std::string to_html(const Result& result);

/// The page that draws `json`, whose shape reports/page/main.js describes.
[[nodiscard]] std::string html_page(std::string_view json);

}  // namespace switchbench::testbench
