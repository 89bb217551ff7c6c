// Verilator's run-time library, set up to throw where it would end the process, and to keep off standard
// output. This file exports nothing else, so a program that links a run-time of its own simply uses that.

#include <cstdarg>
#include <cstdio>
#include <stdexcept>
#include <string>
#include <utility>

/// Set while a design runs only to be measured.
bool switchbench_mutes_rtl = false;

namespace {

/// A failed assertion prints its message and then calls $stop; the message waits here in between.
thread_local std::string failure;

int print_arguments(const char* format, va_list arguments) {
  char buffer[4096];
  const int length = std::vsnprintf(buffer, sizeof buffer, format, arguments);
  const std::string text = buffer;
  const std::size_t mark = text.find("] %Error: ");
  if (mark == std::string::npos) {
    if (!switchbench_mutes_rtl) std::fputs(buffer, stderr);
  } else {
    const std::size_t begin = text.find(' ', mark + 2) + 1;
    failure = text.substr(begin, text.find_last_not_of('\n') + 1 - begin);
  }
  return length;
}

int print(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = print_arguments(format, arguments);
  va_end(arguments);
  return length;
}

[[noreturn]] void fail(const char* file, int line, const char* what) {
  if (!failure.empty()) throw std::runtime_error(std::exchange(failure, {}));
  throw std::runtime_error(std::string(file != nullptr ? file : "") + ":" + std::to_string(line) + ": " +
                           what);
}

}  // namespace

#define VL_PRINTF print
#define VL_VPRINTF print_arguments
#define VL_USER_FATAL
#define VL_USER_FINISH
#define VL_USER_STOP
#include <verilated.cpp>
#include <verilated_threads.cpp>

void vl_fatal(const char* file, int line, const char* /*scope*/, const char* what) { fail(file, line, what); }
void vl_finish(const char* file, int line, const char* /*scope*/) { fail(file, line, "$finish"); }
void vl_stop(const char* file, int line, const char* /*scope*/) { fail(file, line, "$stop"); }
