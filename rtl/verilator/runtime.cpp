// Verilator's run-time library, set up to throw where it would end the process, and to keep off standard
// output. This file exports nothing else, so a program that links a run-time of its own simply uses that.

#include <cstdarg>
#include <cstdio>
#include <cstring>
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

/// Set by `switchbench_seek`.
const char* (*find_file)(void* finder, const char* name) = nullptr;
void* file_finder = nullptr;

const char* path_to_open(const char* name, const char* mode) {
  return find_file != nullptr && mode[0] == 'r' && std::strchr(mode, '+') == nullptr
             ? find_file(file_finder, name)
             : name;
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
#define VL_USER_WARN
#define fopen(name, mode) fopen(path_to_open(name, mode), mode)
#include <verilated.cpp>
#include <verilated_threads.cpp>

void vl_fatal(const char* file, int line, const char* /*scope*/, const char* what) { fail(file, line, what); }
void vl_finish(const char* file, int line, const char* /*scope*/) { fail(file, line, "$finish"); }
void vl_stop(const char* file, int line, const char* /*scope*/) { fail(file, line, "$stop"); }

// A design may pass an empty name to $readmemh for no table.
void vl_warn(const char* file, int line, const char* /*scope*/, const char* what) {
  const std::string name = file != nullptr ? file : "";
  if (find_file != nullptr && !name.empty() && std::strcmp(what, "$readmem file not found") == 0)
    throw std::runtime_error(name + ": " + what);
  print("%%Warning: %s:%d: %s\n", name.c_str(), line, what);
}

/// From now on, `find` gives the path of each file that a design opens to read.
extern "C" [[gnu::visibility("default")]] void switchbench_seek(decltype(find_file) find, void* finder) {
  find_file = find;
  file_finder = finder;
}
