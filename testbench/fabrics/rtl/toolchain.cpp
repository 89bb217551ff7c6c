#include "rtl/toolchain.hpp"

#include <algorithm>
#include <fstream>
#include <future>
#include <regex>
#include <sstream>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include "files/digest.hpp"
#include "files/embedded.hpp"
#include "files/output_file.hpp"

namespace switchbench::testbench::stream {
namespace {

namespace fs = std::filesystem;

std::string text_of(const fs::path& file) {
  std::ostringstream text;
  text << std::ifstream(file).rdbuf();
  return text.str();
}

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

fs::path cache_folder() {
  fs::path folder = environment("SWITCHBENCH_CACHE");
  if (folder.empty() && !environment("XDG_CACHE_HOME").empty())
    folder = environment("XDG_CACHE_HOME") + "/switchbench";
  if (folder.empty() && !environment("HOME").empty()) folder = environment("HOME") + "/.cache/switchbench";
  std::error_code error;
  if (!folder.empty()) fs::create_directories(folder, error);
  if (folder.empty() || ::access(folder.c_str(), W_OK) != 0)
    throw std::runtime_error("cannot keep builds in '" + folder.string() +
                             "'; set SWITCHBENCH_CACHE to a folder that you can write");
  return fs::absolute(folder);
}

/// Processes that want the same thing wait for the one that makes it.
class Lock {
 public:
  explicit Lock(const fs::path& file)
      : descriptor_(::open(file.c_str(), O_CREAT | O_RDWR | O_CLOEXEC, 0666)) {
    while (::flock(descriptor_, LOCK_EX) != 0 && errno == EINTR) continue;
  }
  ~Lock() { ::close(descriptor_); }
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;

 private:
  int descriptor_;
};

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

/// Our modules and the C++ that goes round a design, as files.
fs::path unpack_support(const fs::path& cache) {
  std::string all;
  for (const auto& files : {rtl_modules(), rtl_glue()}) {
    for (const EmbeddedFile& file : files) all += file.text;
  }
  fs::path folder = cache / ("support-" + digest_of(all));
  fs::create_directories(folder);
  for (const auto& [files, ending] : {std::pair(rtl_modules(), ".sv"), std::pair(rtl_glue(), ".cpp")}) {
    for (const EmbeddedFile& file : files) {
      const fs::path path = folder / (std::string(file.name) + ending);
      if (!fs::exists(path)) write_file(path, std::string(file.text));
    }
  }
  return folder;
}

/// Verilator declares an unpacked array with its direction or, in later versions, without.
std::vector<Pin> pins_in(const std::string& header) {
  static const std::regex directed(
      R"(VL_(IN|OUT|INOUT)(?:8|16|64|W)?\(\(?&(\w+)\)?((?:\[\d+\])*),(\d+),(\d+))");
  static const std::regex undirected(R"(VlUnpacked<.*/\*(\d+):(\d+)\*/>?, (\d+)> ?& ?(\w+);)");
  const auto number = [](const std::string& digits) {
    return static_cast<std::uint32_t>(std::stoul(digits));
  };
  std::vector<Pin> pins;
  std::istringstream lines(header);
  std::smatch match;
  for (std::string line; std::getline(lines, line);) {
    if (std::regex_search(line, match, directed)) {
      Pin& pin =
          pins.emplace_back(Pin{match[2], match[1] == "IN" ? Pin::Direction::input : Pin::Direction::output,
                                number(match[4]) - number(match[5]) + 1});
      std::istringstream sizes(match[3]);
      for (std::string size; std::getline(sizes, size, ']');) pin.elements *= number(size.substr(1));
    } else if (std::regex_search(line, match, undirected)) {
      pins.push_back(
          {match[4], Pin::Direction::unknown, number(match[1]) - number(match[2]) + 1, number(match[3])});
    }
  }
  return pins;
}

/// The first line is Verilator's version, and each other a file that it read.
std::string manifest_of(const fs::path& work, const std::string& version) {
  std::string manifest = version + "\n";
  std::ifstream files(work / "Vdut__verFiles.dat");
  for (std::string line; std::getline(files, line);) {
    const std::size_t quote = line.find('"');
    const std::string file = line.substr(quote + 1, line.size() - quote - 2);
    const bool is_tool =
        file.find("verilator_bin") != std::string::npos || file.find("/verilated_std") != std::string::npos;
    if (line[0] == 'S' && !is_tool && fs::is_regular_file(file)) manifest += file + "\n";
  }
  return manifest;
}

std::string digest_with(const std::string& recipe, const std::string& manifest) {
  std::istringstream lines(manifest.substr(manifest.find('\n') + 1));
  std::string all = recipe + manifest;
  for (std::string file; std::getline(lines, file);) all += digest_of_file(file).value_or("gone");
  return digest_of(all);
}

void compile(const fs::path& work, const fs::path& support, const std::string& version) {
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
  for (const Pin& pin : pins_in(text_of(work / "Vdut.h"))) addresses += "&model." + pin.name + ", ";
  write_file(work / "design.inc", code + "#define SWITCHBENCH_PINS " + addresses + "\n");

  const fs::path runtime = support / ("runtime-" + digest_of(version + root + compiler) + ".o");
  std::future<void> ready = std::async(std::launch::async, [&] {
    const Lock lock(runtime.string() + ".lock");
    if (fs::exists(runtime)) return;
    object("-O1", support / "runtime.cpp", work / "runtime.o");
    fs::rename(work / "runtime.o", runtime);
  });
  object("-O2", support / "glue.cpp", work / "design.o");
  ready.get();
  require({compiler, "-shared", "-Wl,-z,defs", "-Wl,-Bsymbolic", work / "design.o", runtime, "-pthread", "-o",
           work / "design.so"});
}

}  // namespace

// The cache has a manifest for each way of calling Verilator, and a folder for each state of the files in it.
Build build_design(const std::string& top, const Arguments& sources, const Arguments& arguments) {
  static const std::string version = ask_verilator({"verilator", "--version"});
  const fs::path cache = cache_folder();
  const fs::path support = unpack_support(cache);
  Arguments command = {"verilator",  "--cc",       "--assert",     "--no-timing",
                       "-O3",        "-Wno-fatal", "-Wno-lint",    "-Wno-style",
                       "--x-assign", "unique",     "--x-initial",  "unique",
                       "--prefix",   "Vdut",       "--top-module", top};
  for (const Arguments& part :
       {arguments, {"-y", support}, sources.empty() ? Arguments{support / (top + ".sv")} : sources})
    command.insert(command.end(), part.begin(), part.end());
  if (sources.empty() && !fs::exists(command.back()))
    throw std::runtime_error("this key is required: the files of " + top);

  const std::string recipe = shell_line(command);
  const fs::path stem = cache / (top + "-" + digest_of(recipe));
  const Lock lock(stem.string() + ".lock");
  std::string manifest = text_of(stem.string() + ".files");
  const auto folder = [&] { return cache / (top + "-" + digest_with(recipe, manifest)); };
  // A cluster's nodes may have the cache but no Verilator.
  const bool current = !manifest.empty() && (version.empty() || manifest.rfind(version + "\n", 0) == 0);
  if (!current || !fs::exists(folder() / "design.so")) {
    if (version.empty()) throw std::runtime_error("RTL needs Verilator 5 on the PATH, and a C++ compiler");
    const fs::path work = stem.string() + ".work";
    fs::remove_all(work);
    command.insert(command.end(), {"--Mdir", work});
    require(command);
    manifest = manifest_of(work, version);
    const fs::path kept = folder();
    if (!fs::exists(kept / "design.so")) {
      fmt::print(stderr, "switchbench: compiling {}\n", top);
      compile(work, support, version);
      fs::create_directories(kept);
      for (const char* file : {"Vdut.h", "design.so"}) fs::rename(work / file, kept / file);
    }
    write_file(stem.string() + ".files", manifest);
    fs::remove_all(work);
  }
  return {folder() / "design.so", pins_in(text_of(folder() / "Vdut.h")), digest_with(recipe, manifest),
          manifest.substr(0, manifest.find('\n')),
          std::count(arguments.begin(), arguments.end(), "-fno-dfg") == 0};
}

}  // namespace switchbench::testbench::stream
