#include "sweep/shell.hpp"

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <memory>
#include <system_error>

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

int shell_status(int raw) { return WIFEXITED(raw) ? WEXITSTATUS(raw) : 128 + WTERMSIG(raw); }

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

Reply ask(const Arguments& command) {
  Arguments words = {"env"};
  const std::string own = command.front() + "_";
  for (char** variable = environ; *variable != nullptr; ++variable) {
    const std::string_view entry = *variable;
    if (lower_case(entry.substr(0, own.size())) != own) continue;
    words.insert(words.end(), {"-u", std::string(entry.substr(0, entry.find('=')))});
  }
  words.insert(words.end(), command.begin(), command.end());
  std::FILE* pipe = ::popen((shell_line(words) + " 2>&1").c_str(), "r");
  if (pipe == nullptr) throw std::system_error(errno, std::generic_category(), "popen");
  std::string text;
  for (int letter = 0; (letter = std::fgetc(pipe)) != EOF;) text += static_cast<char>(letter);
  return {shell_status(::pclose(pipe)), text};
}

Subprocess::Subprocess(Arguments command, const std::filesystem::path& output) : process_(::fork()) {
  if (process_ < 0) throw std::system_error(errno, std::generic_category(), "fork");
  if (process_ != 0) return;
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  ::setsid();
  std::vector<char*> words;
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);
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
