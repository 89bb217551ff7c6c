#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include <switchbench/rtl/waves.hpp>

#include "waves/writer.hpp"

namespace switchbench::rtl {

struct Declaration {
  std::vector<std::string> scope;
  std::string name;
  std::uint32_t width;
};

/// Takes whole cycles, in order. Adds the clock, keeps to the size cap and replaces the file atomically.
class WaveFile {
 public:
  explicit WaveFile(const WavesSetup& setup);
  ~WaveFile();
  WaveFile(const WaveFile&) = delete;
  WaveFile& operator=(const WaveFile&) = delete;

  /// Writes the header; a Change's `signal` is an index into `signals`.
  void begin(std::vector<Declaration> signals);
  /// Writes the next cycle of the window, unless it would pass the cap. Leaves `changes` empty.
  void append(std::vector<Change>& changes);
  [[nodiscard]] const WavesSummary& summary() const { return summary_; }
  WavesSummary commit();

 private:
  [[noreturn]] void fail(const std::string& why) const;

  WavesSetup setup_;
  std::string temporary_;
  std::unique_ptr<WaveWriter> writer_;
  std::uint32_t clock_ = 0;  // The cycle count is the next signal.
  std::vector<Change> falling_edge_;
  WavesSummary summary_;
};

}  // namespace switchbench::rtl
