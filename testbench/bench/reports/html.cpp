#include "reports/html.hpp"

#include <stdexcept>

#include <nlohmann/json.hpp>

#include "files/embedded.hpp"
#include "reports/json.hpp"
#include "reports/labels.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {

/// The files in reports/page, and Chart.js.
std::vector<EmbeddedFile> page_files();

namespace {

std::string_view page_file(std::string_view name) {
  for (const EmbeddedFile& file : page_files()) {
    if (file.name == name) return file.text;
  }
  throw std::logic_error("the report has no part named " + std::string(name));
}

/// JSON has a "<" only within strings, and without one nothing can end the element that holds it.
void append_inert(std::string& page, std::string_view json) {
  for (const char letter : json) {
    if (letter == '<') {
      page += "\\u003c";
    } else {
      page += letter;
    }
  }
}

}  // namespace

std::string html_page(std::string_view json) {
  std::string page;
  std::string_view frame = page_file("frame");
  for (std::size_t open = frame.find("{{"); open != std::string_view::npos; open = frame.find("{{")) {
    const std::size_t close = frame.find("}}", open);
    const std::string_view name = frame.substr(open + 2, close - open - 2);
    page += frame.substr(0, open);
    if (name == "data") {
      append_inert(page, json);
    } else if (name == "labels") {
      page += nlohmann::json(metric_labels()).dump();
    } else {
      page += name == "version" ? SWITCHBENCH_VERSION : page_file(name);
    }
    frame.remove_prefix(close + 2);
  }
  return page += frame;
}

std::string to_html(const Result& result) {
  using Json = nlohmann::json;
  const std::string toml =
      Json(to_toml(result.scenario)).dump(-1, ' ', false, Json::error_handler_t::replace);
  return html_page(R"({"run": {"toml": )" + toml + R"(, "result": )" + to_json(result) + "}}");
}

}  // namespace switchbench::testbench
