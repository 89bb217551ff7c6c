#pragma once

#include <cstring>

#include "rtl/toolchain.hpp"

namespace switchbench::testbench::stream {

/// Some bits of a pin.
struct Slice {
  std::size_t pin = 0;
  std::uint32_t element = 0;
  std::uint32_t low = 0;
  std::uint32_t width = 0;  ///< 0 if the design has no such signal.
};

/// Up to 32 bits in a module's memory, which are reached through the one or two aligned words that hold them.
class Bits {
 public:
  Bits(unsigned char* start, std::uint32_t low, std::uint32_t width)
      : mask_(static_cast<std::uint32_t>((1ULL << width) - 1)) {
    start += low / 8;
    const auto excess = static_cast<std::uint32_t>(reinterpret_cast<std::uintptr_t>(start) % 4);
    word_ = start - excess;
    shift_ = 8 * excess + low % 8;
    straddles_ = shift_ + width > 32;
  }

  [[nodiscard]] std::uint32_t mask() const { return mask_; }
  [[nodiscard]] std::uint32_t read() const {
    return static_cast<std::uint32_t>((straddles_ ? load<std::uint64_t>() : load<std::uint32_t>()) >>
                                      shift_) &
           mask_;
  }
  void write(std::uint32_t value) const {
    straddles_ ? store<std::uint64_t>(value) : store<std::uint32_t>(value);
  }

 private:
  template <class Word>
  [[nodiscard]] Word load() const {
    Word word = 0;
    std::memcpy(&word, word_, sizeof word);
    return word;
  }
  template <class Word>
  void store(std::uint32_t value) const {
    const Word word = (load<Word>() & ~(Word{mask_} << shift_)) | Word{value & mask_} << shift_;
    std::memcpy(word_, &word, sizeof word);
  }

  unsigned char* word_;
  std::uint32_t shift_;
  std::uint32_t mask_;
  bool straddles_;
};

/// One powered-up instance of a build.
class VerilatedModule {
 public:
  /// Registers start at random, by `seed`. If `muted`, what it prints is discarded.
  VerilatedModule(const Build& build, std::uint64_t seed, bool muted);
  ~VerilatedModule() { free_(instance_); }
  VerilatedModule(const VerilatedModule&) = delete;
  VerilatedModule& operator=(const VerilatedModule&) = delete;

  /// The slice in words, the least significant first.
  [[nodiscard]] std::vector<Bits> words(const Slice& slice) const;
  /// Settles the logic. Returns null, or why the design stopped.
  [[nodiscard]] const char* eval() { return eval_(instance_); }
  /// Assertions are off at first.
  void arm_assertions(bool armed) { assert_(instance_, armed); }

 private:
  const Build& build_;
  void* library_;  // stays loaded
  void (*free_)(void*);
  void (*assert_)(void*, bool);
  void* (*pin_)(void*, unsigned);
  const char* (*eval_)(void*);
  void* instance_;
};

}  // namespace switchbench::testbench::stream
