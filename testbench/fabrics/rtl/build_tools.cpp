#include "rtl/build_tools.hpp"

#include <fstream>
#include <future>
#include <regex>
#include <sstream>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include "files/digest.hpp"
#include "files/output_file.hpp"
#include "rtl/build_manifest.hpp"
#include "rtl/build_wrapper.hpp"

namespace switchbench::testbench::stream {
namespace {

namespace fs = std::filesystem;

std::string text_of(const fs::path& file) {
  std::ostringstream text;
  text << std::ifstream(file).rdbuf();
  return text.str();
}

/// Throws with the tool's first errors.
void require(const Arguments& command) {
  const Reply reply = run_tool(command);
  if (reply.status == 0) return;
  const std::size_t first = reply.text.find("%Error");
  std::istringstream lines(reply.text.substr(first == std::string::npos ? 0 : first));
  std::string text = command.front() + " failed:";
  std::string line;
  for (int count = 0; count < 16 && std::getline(lines, line); ++count) text += "\n" + line;
  throw std::runtime_error(text);
}

std::string ask_verilator(const Arguments& question) {
  const Reply reply = run_tool(question);
  return reply.status == 0 ? reply.text.substr(0, reply.text.find('\n')) : "";
}

Arguments verilator_command(const Recipe& recipe, const Arguments& job) {
  Arguments command = {"verilator", "--assert",   "--no-timing", "-O3",          "-Wno-fatal",
                       "-Wno-lint", "-Wno-style", "--x-assign",  "unique",       "--x-initial",
                       "unique",    "--prefix",   "Vdut",        "--top-module", recipe.top};
  for (const Arguments& part : {job, recipe.arguments, recipe.sources})
    command.insert(command.end(), part.begin(), part.end());
  return command;
}

Netlist elaborate(const Recipe& recipe, const fs::path& work) {
  // XML is preferred while it exists: the first versions with JSON omit the types of a struct's fields from
  // it.
  static const bool has_xml = verilator_version() < "Verilator 5.030" ||
                              run_tool({"verilator", "--xml-only", "--version"}).status == 0;
  const fs::path file = work / (has_xml ? "netlist.xml" : "netlist.json");
  require(verilator_command(recipe, {has_xml ? "--xml-only" : "--json-only",
                                     has_xml ? "--xml-output" : "--json-only-output", file, "--Mdir", work}));
  try {
    return read_netlist(file);
  } catch (const std::exception& error) {
    throw std::runtime_error(
        fmt::format("cannot read {}, from {}: {}", file.string(), verilator_version(), error.what()));
  }
}

/// The pins under their names in C++. Verilator declares an unpacked array with its direction or, in later
/// versions, without.
std::vector<Pin> pins_in(const std::string& header) {
  static const std::regex directed(
      R"(VL_(IN|OUT|INOUT)(?:8|16|64|W)?\(\(?&(\w+)\)?((?:\[\d+\])*),(-?\d+),(-?\d+))");
  static const std::regex undirected(R"(VlUnpacked<.*/\*(-?\d+):(-?\d+)\*/>?((?:, \d+>)+) ?& ?(\w+);)");
  static const std::regex number(R"(\d+)");
  std::vector<Pin> pins;
  const auto add = [&](const std::string& name, Pin::Direction direction, const std::string& left,
                       const std::string& right, const std::string& sizes) {
    const PackedType::Range bits{std::stoi(left), std::stoi(right)};
    Pin& pin = pins.emplace_back(Pin{name, direction, bits.size(), 1, {bits.size(), {bits}, {}}});
    for (std::sregex_iterator size(sizes.begin(), sizes.end(), number), end; size != end; ++size)
      pin.elements *= static_cast<std::uint32_t>(std::stoul(size->str()));
  };
  std::istringstream lines(header);
  std::smatch match;
  for (std::string line; std::getline(lines, line);) {
    if (std::regex_search(line, match, directed)) {
      add(match[2], match[1] == "IN" ? Pin::Direction::input : Pin::Direction::output, match[4], match[5],
          match[3]);
    } else if (std::regex_search(line, match, undirected)) {
      add(match[4], Pin::Direction::unknown, match[1], match[2], match[3]);
    }
  }
  return pins;
}

/// Runs Verilator to make C++, and reads the pins from the generated header.
Verilated translate(const Recipe& recipe, const fs::path& work) {
  require(verilator_command(recipe, {"--cc", "--Mdir", work}));
  Verilated design;
  design.pins = pins_in(text_of(work / "Vdut.h"));
  for (const Pin& pin : design.pins) design.members.push_back(pin.name);
  for (const fs::directory_entry& file : fs::directory_iterator(work)) {
    const std::string code = file.path().extension() == ".cpp" ? text_of(file) : "";
    for (const char* call : {"VL_READMEM_", "VL_FOPEN_"})
      design.reads_files |= code.find(call) != std::string::npos;
  }
  return design;
}

Verilated verilate_bare(Recipe recipe, const Recipe::Values& parameters, const fs::path& work) {
  for (const auto& [name, value] : parameters)
    recipe.arguments.push_back(fmt::format("-G{}={}", name, value));
  Verilated design = translate(recipe, work);
  Netlist netlist;
  try {
    netlist = elaborate(recipe, work);
  } catch (const std::runtime_error& error) {
    fmt::print(stderr, "switchbench: taking the pins of {} for plain vectors, as {}\n", recipe.top,
               error.what());
  }
  for (Pin& pin : design.pins) {
    for (const Netlist::Signal& port : netlist.top.signals) {
      // A keyword of C++ gets a prefix.
      const bool is_same = pin.name == port.member || pin.name == "__SYM__" + port.member;
      if (is_same && port.type && port.type->width == pin.width)
        pin = {port.name, port.direction, pin.width, pin.elements, *port.type};
    }
  }
  design.table_names.assign(netlist.tables.begin(), netlist.tables.end());
  return design;
}

Verilated verilate_wrapped(Recipe recipe, const Wrapper& wrapper, const fs::path& work) {
  recipe.top = Wrapper::module;
  recipe.sources.push_back(work / (recipe.top + ".sv"));
  write_file(recipe.sources.back(), wrapper.draft());
  const Netlist netlist = elaborate(recipe, work);
  const Wrapper::Text finished = wrapper.finish(netlist);
  write_file(recipe.sources.back(), finished.text);
  Verilated design = translate(recipe, work);
  for (Pin& pin : design.pins) pin = finished.pins.at(pin.name);
  design.table_names.assign(netlist.tables.begin(), netlist.tables.end());
  return design;
}

}  // namespace

FileLock::FileLock(const fs::path& file)
    : descriptor_(::open(file.c_str(), O_CREAT | O_RDWR | O_CLOEXEC, 0666)) {
  while (::flock(descriptor_, LOCK_EX) != 0 && errno == EINTR) continue;
}

FileLock::~FileLock() { ::close(descriptor_); }

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

const std::string& verilator_version() {
  static const std::string version = ask_verilator({"verilator", "--version"});
  return version;
}

Verilated verilate(const Recipe& recipe, const fs::path& work) {
  // If this fails, the next run of Verilator says why.
  const Reply preprocessed = run_tool(verilator_command(recipe, {"-E", "-P", "--Mdir", work}));
  const std::optional<ModuleHeader> header =
      read_header(preprocessed.text, recipe.top, SearchPath(recipe.arguments).library());
  if (preprocessed.status != 0 || !header) return verilate_bare(recipe, recipe.parameters, work);
  const Wrapper wrapper(recipe, *header);
  return wrapper.is_needed() ? verilate_wrapped(recipe, wrapper, work)
                             : verilate_bare(recipe, wrapper.parameters(), work);
}

void compile(const Verilated& design, const fs::path& work, const fs::path& support) {
  const std::string root = ask_verilator({"verilator", "--getenv", "VERILATOR_ROOT"});
  const std::string compiler = environment("CXX").empty() ? "c++" : environment("CXX");
  const auto object = [&](const char* level, const fs::path& source, const fs::path& target) {
    require({compiler, "-std=c++17", level, "-fPIC", "-fvisibility=hidden", "-w", "-DVL_TIME_CONTEXT",
             "-DNDEBUG", "-I", work, "-I", root + "/include", "-I", root + "/include/vltstd", "-c", source,
             "-o", target});
  };
  std::string code;
  for (const fs::directory_entry& file : fs::directory_iterator(work)) {
    if (file.path().extension() == ".cpp")
      code += fmt::format("#undef VL_PCH_INCLUDED\n#include \"{}\"\n", file.path().filename().string());
  }
  std::string addresses;
  for (const std::string& member : design.members) addresses += "&model." + member + ", ";
  write_file(work / "design.inc", code + "#define SWITCHBENCH_PINS " + addresses + "\n");

  const fs::path runtime = support / ("runtime-" + digest_of(verilator_version() + root + compiler) + ".o");
  std::future<void> ready = std::async(std::launch::async, [&] {
    const FileLock lock(runtime.string() + ".lock");
    if (fs::exists(runtime)) return;
    object("-O1", support / "runtime.cpp", work / "runtime.o");
    fs::rename(work / "runtime.o", runtime);
  });
  object("-O2", support / "glue.cpp", work / "design.o");
  ready.get();
  require({compiler, "-shared", "-Wl,-z,defs", "-Wl,-Bsymbolic", work / "design.o", runtime, "-pthread", "-o",
           work / "design.so"});
}

}  // namespace switchbench::testbench::stream
