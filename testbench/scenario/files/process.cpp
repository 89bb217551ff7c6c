#include "files/process.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <memory>
#include <system_error>

#include <fcntl.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

int shell_status(int raw) { return WIFEXITED(raw) ? WEXITSTATUS(raw) : 128 + WTERMSIG(raw); }

std::vector<char*> pointers_to(Arguments& command) {
  std::vector<char*> words;
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);
  return words;
}

std::string shell_word(const std::string& word) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("-_./=:,+").find(static_cast<char>(letter)) != std::string::npos;
  };
  if (!word.empty() && std::all_of(word.begin(), word.end(), is_plain)) return word;
  std::string quoted = "'";
  for (const char letter : word) {
    quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  }
  return quoted + "'";
}

}  // namespace

std::string shell_line(const Arguments& words) {
  std::string line;
  for (const std::string& word : words) line += (line.empty() ? "" : " ") + shell_word(word);
  return line;
}

Reply run_tool(Arguments command) {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "pipe");
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO})
    ::posix_spawn_file_actions_adddup2(&actions, ends[1], stream);
  pid_t process = 0;
  const int error = ::posix_spawnp(&process, command.front().c_str(), &actions, nullptr,
                                   pointers_to(command).data(), environ);
  ::posix_spawn_file_actions_destroy(&actions);
  ::close(ends[1]);

  Reply reply;
  std::array<char, 4096> block{};
  for (ssize_t size = 0; (size = ::read(ends[0], block.data(), block.size())) != 0;) {
    if (size < 0 && errno != EINTR) break;
    reply.text.append(block.data(), static_cast<std::size_t>(std::max<ssize_t>(size, 0)));
  }
  ::close(ends[0]);
  if (error != 0)
    return {Subprocess::not_found, command.front() + ": " + std::generic_category().message(error)};
  while (::waitpid(process, &reply.status, 0) < 0 && errno == EINTR) continue;
  return {shell_status(reply.status), reply.text};
}

Reply ask(const Arguments& command) {
  Arguments words = {"env"};
  const std::string own = command.front() + "_";
  for (char** variable = environ; *variable != nullptr; ++variable) {
    const std::string_view entry = *variable;
    if (lower_case(entry.substr(0, own.size())) != own) continue;
    words.insert(words.end(), {"-u", std::string(entry.substr(0, entry.find('=')))});
  }
  words.insert(words.end(), command.begin(), command.end());
  return run_tool(words);
}

Subprocess::Subprocess(Arguments command, const std::filesystem::path& output) : process_(::fork()) {
  if (process_ < 0) throw std::system_error(errno, std::generic_category(), "fork");
  if (process_ != 0) return;
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  ::setsid();
  const std::vector<char*> words = pointers_to(command);
  const int descriptor = ::open(output.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (::dup2(descriptor, STDOUT_FILENO) >= 0) ::execvp(words.front(), words.data());
  ::_exit(not_found);
}

Subprocess::~Subprocess() {
  if (status()) return;
  ::kill(process_, SIGKILL);
  ::waitpid(process_, nullptr, 0);
}

std::optional<int> Subprocess::status() {
  int raw = 0;
  if (!status_ && ::waitpid(process_, &raw, WNOHANG) != 0) status_ = shell_status(raw);
  return status_;
}

}  // namespace switchbench::testbench
