#include "bench/process.hpp"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <iterator>
#include <system_error>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace switchbench::bench {
namespace {

[[noreturn]] void throw_errno(const std::string& what) {
  throw std::system_error(errno, std::generic_category(), what);
}

double seconds(const timeval& time) {
  return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
}

std::string last_words(std::string text) {
  constexpr std::size_t most = 300;
  text.erase(text.find_last_not_of('\n') + 1);
  std::replace(text.begin(), text.end(), '\n', ' ');
  return text.size() > most ? "..." + text.substr(text.size() - most) : text;
}

[[noreturn]] void become(std::vector<std::string>& command, const std::string& log) {
  std::vector<char*> arguments;
  for (std::string& word : command) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  const int file = open(log.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
  if (file >= 0 && dup2(file, STDOUT_FILENO) >= 0 && dup2(file, STDERR_FILENO) >= 0) {
    execvp(arguments.front(), arguments.data());
  }
  std::perror(arguments.front());
  _exit(127);
}

}  // namespace

Workspace::Workspace() {
  std::string name = std::filesystem::temp_directory_path() / "switchbench-bench-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw_errno(name);
  folder_ = name;
}

Workspace::~Workspace() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Workspace::write(const std::string& name, const std::string& text) const {
  if (!(std::ofstream(path(name)) << text << std::flush)) throw_errno(path(name));
  return path(name);
}

Usage Workspace::run(std::vector<std::string> command, const std::vector<int>& statuses) const {
  const auto start = std::chrono::steady_clock::now();
  // Not posix_spawn, whose child would count this process's peak memory as its own.
  const pid_t child = fork();
  if (child < 0) throw_errno("fork");
  if (child == 0) become(command, path("output"));
  int status = 0;
  rusage used{};
  if (wait4(child, &status, 0, &used) < 0) throw_errno("wait4");
  const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - start;

  if (!WIFEXITED(status) || std::count(statuses.begin(), statuses.end(), WEXITSTATUS(status)) == 0) {
    const std::string ending =
        WIFEXITED(status) ? fmt::format("exit status {}", WEXITSTATUS(status)) : strsignal(WTERMSIG(status));
    throw std::runtime_error(ending + ": " + last_words(output()));
  }
  return {seconds(used.ru_utime) + seconds(used.ru_stime), wall.count(),
          static_cast<double>(used.ru_maxrss) * 1024 / 1e6};
}

std::string Workspace::output() const {
  std::ifstream file(path("output"));
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace switchbench::bench
