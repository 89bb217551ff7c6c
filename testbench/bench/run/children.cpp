#include "run/children.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <list>
#include <system_error>
#include <vector>

#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {
namespace {

using Kind = ChildOutcome::Kind;
using Task = std::function<std::string()>;

constexpr int poll_milliseconds = 100;

ChildOutcome attempt(const Task& task) {
  try {
    return {Kind::returned, task()};
  } catch (const InputError& error) {
    return {Kind::bad_input, error.what()};
  } catch (const std::exception& error) {
    return {Kind::crashed, std::string("internal error: ") + error.what()};
  } catch (...) {
    return {Kind::crashed, "internal error: an unknown exception"};
  }
}

/// Sends the outcome's text, then one byte for its kind. Never unwinds into the parent's stack frames.
[[noreturn]] void serve(const Task& task, int descriptor, pid_t parent) {
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (::getppid() != parent) ::_exit(1);  // The parent died before the line above.
  std::signal(SIGINT, SIG_IGN);
  std::signal(SIGTERM, SIG_DFL);
  ChildOutcome outcome = attempt(task);
  outcome.text += static_cast<char>(outcome.kind);
  std::fflush(nullptr);
  std::FILE* pipe = ::fdopen(descriptor, "wb");
  const std::size_t size = outcome.text.size();
  const bool sent = pipe != nullptr && std::fwrite(outcome.text.data(), 1, size, pipe) == size;
  ::_exit(sent && std::fclose(pipe) == 0 ? 0 : 1);
}

/// A running task. Destroying it kills the process.
class Child {
 public:
  Child(std::size_t index, const Task& task) : index_(index) {
    std::array<int, 2> ends{};
    if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "pipe");
    std::fflush(nullptr);
    const pid_t parent = ::getpid();
    process_ = ::fork();
    const int error = errno;
    if (process_ == 0) serve(task, ends[1], parent);
    ::close(ends[1]);
    descriptor_ = ends[0];
    if (process_ > 0) return;
    ::close(descriptor_);
    throw std::system_error(error, std::generic_category(), "fork");
  }
  ~Child() {
    ::close(descriptor_);
    if (process_ == 0) return;
    ::kill(process_, SIGKILL);
    reap();
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  [[nodiscard]] std::size_t index() const { return index_; }
  [[nodiscard]] int descriptor() const { return descriptor_; }

  /// Reads what is waiting. False once there will be no more.
  bool receive() {
    std::array<char, 1U << 16U> block{};
    const ssize_t size = ::read(descriptor_, block.data(), block.size());
    if (size > 0) received_.append(block.data(), static_cast<std::size_t>(size));
    return size > 0 || (size < 0 && errno == EINTR);
  }

  ChildOutcome finish() {
    const int status = reap();
    if (WIFSIGNALED(status)) {
      return {Kind::crashed, "ended by signal " + std::to_string(WTERMSIG(status)) + " (" +
                                 ::strsignal(WTERMSIG(status)) + ")"};
    }
    if (WEXITSTATUS(status) != 0 || received_.empty()) {
      return {Kind::crashed, "ended early with exit status " + std::to_string(WEXITSTATUS(status))};
    }
    const auto kind = static_cast<Kind>(received_.back());
    received_.pop_back();
    return {kind, std::move(received_)};
  }

 private:
  int reap() {
    int status = 0;
    while (::waitpid(process_, &status, 0) < 0 && errno == EINTR) continue;
    process_ = 0;
    return status;
  }

  std::size_t index_;
  pid_t process_ = 0;
  int descriptor_ = -1;
  std::string received_;
};

}  // namespace

const std::string& ChildOutcome::returned(const std::string& place) const {
  if (kind == Kind::bad_input) throw InputError(text);
  if (kind == Kind::crashed) throw std::runtime_error(place + text);
  return text;
}

bool run_in_children(const ChildTasks& tasks) {
  const auto stopped = [&] { return tasks.keep_going && !tasks.keep_going(); };
  std::signal(SIGCHLD, SIG_DFL);  // an inherited SIG_IGN would discard the exit statuses
  std::list<Child> running;
  for (std::size_t next = 0; next < tasks.count || !running.empty();) {
    if (stopped()) return false;
    for (; next < tasks.count && running.size() < std::max<std::size_t>(tasks.jobs, 1); ++next) {
      running.emplace_back(next, [&] { return tasks.run(next); });
    }
    std::vector<pollfd> pipes;
    for (const Child& child : running) pipes.push_back({child.descriptor(), POLLIN, 0});
    if (::poll(pipes.data(), pipes.size(), poll_milliseconds) <= 0) continue;
    auto place = running.begin();
    for (const pollfd& pipe : pipes) {
      const auto child = place++;
      if (pipe.revents == 0 || child->receive()) continue;
      const std::size_t index = child->index();
      const ChildOutcome outcome = child->finish();
      running.erase(child);
      // A signal to the whole process group is an interruption, not this task's fault.
      if (outcome.kind == Kind::crashed && stopped()) return false;
      tasks.on_done(index, outcome);
    }
  }
  return true;
}

ChildOutcome run_in_child(const Task& task) {
  ChildOutcome outcome;
  run_in_children({1, 1, [&](std::size_t) { return task(); },
                   [&](std::size_t, const ChildOutcome& ended) { outcome = ended; }});
  return outcome;
}

struct Companion::Process {
  std::array<int, 2> ends{};  // the parent's socket, and the child's
  std::optional<Child> child;
};

Companion::Companion(const std::function<std::string(const Listen&)>& task)
    : process_(std::make_unique<Process>()) {
  std::array<int, 2>& ends = process_->ends;
  if (::socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw std::system_error(errno, std::generic_category(), "socketpair");
  const Listen listen = [&] {
    std::uint64_t number = 0;
    while (::recv(ends[1], &number, sizeof number, 0) < 0) {
      if (errno != EINTR) throw std::system_error(errno, std::generic_category(), "recv");
    }
    return number;
  };
  std::signal(SIGCHLD, SIG_DFL);
  process_->child.emplace(0, [&] { return task(listen); });
  ::close(ends[1]);
}

Companion::~Companion() { ::close(process_->ends[0]); }

void Companion::tell(std::uint64_t number) const {
  while (::send(process_->ends[0], &number, sizeof number, MSG_NOSIGNAL) < 0 && errno == EINTR) continue;
}

std::optional<ChildOutcome> Companion::finish(const std::function<bool()>& keep_going) {
  Child& child = *process_->child;
  while (keep_going()) {
    pollfd pipe{child.descriptor(), POLLIN, 0};
    if (::poll(&pipe, 1, poll_milliseconds) > 0 && !child.receive()) return child.finish();
  }
  return std::nullopt;
}

std::size_t usable_cores() {
  cpu_set_t cores;
  const long count =
      ::sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : ::sysconf(_SC_NPROCESSORS_ONLN);
  return static_cast<std::size_t>(std::max(count, 1L));
}

}  // namespace switchbench::testbench
