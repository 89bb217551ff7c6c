#include "commands/terminal.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <unistd.h>

namespace switchbench::testbench {
namespace {

volatile std::sig_atomic_t interrupt_seen = 0;

void note_interrupt(int /*signal*/) { interrupt_seen = 1; }

}  // namespace

InterruptGuard::InterruptGuard() {
  struct sigaction action {};
  action.sa_handler = note_interrupt;
  sigaction(SIGINT, &action, &old_interrupt_);
  sigaction(SIGTERM, &action, &old_terminate_);
}

InterruptGuard::~InterruptGuard() {
  sigaction(SIGINT, &old_interrupt_, nullptr);
  sigaction(SIGTERM, &old_terminate_, nullptr);
}

bool InterruptGuard::interrupted() { return interrupt_seen != 0; }

ProgressBar::ProgressBar() : on_terminal_(isatty(STDERR_FILENO) != 0) {}

ProgressBar::~ProgressBar() {
  if (drawn_) fmt::print(stderr, "\r\033[K");
}

void ProgressBar::update(double done, const std::string& label) {
  constexpr std::size_t width = 30;
  const auto now = std::chrono::steady_clock::now();
  if (!on_terminal_ || now - last_drawn_ < std::chrono::milliseconds(100)) return;
  last_drawn_ = now;
  drawn_ = true;
  done = std::clamp(done, 0.0, 1.0);
  const std::string bar(static_cast<std::size_t>(done * width), '#');
  fmt::print(stderr, "\r[{:<{}}] {:3.0f}%  {}\033[K", bar, width, 100 * done, label);
}

}  // namespace switchbench::testbench
