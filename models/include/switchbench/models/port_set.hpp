#pragma once

#include <array>
#include <cstdint>

#include <switchbench/tlm/units.hpp>

namespace switchbench::models {

/// A set of ports, as a row of request lines. A summary marks the words in use, so an operation costs no
/// more in a large switch than in a small one unless the set has more members.
class PortSet {
 public:
  static constexpr std::uint32_t word_size = 64;
  using Words = std::array<std::uint64_t, max_ports / word_size>;

  /// Visits the members in rising order. The member at hand may be erased meanwhile.
  class Iterator {
   public:
    Iterator(const Words& words, std::uint64_t used) : words_(&words), used_(used) { load(); }

    [[nodiscard]] Port operator*() const { return base_ + lowest(rest_); }
    [[nodiscard]] bool operator!=(const Iterator& other) const { return rest_ != other.rest_; }
    Iterator& operator++() {
      rest_ &= rest_ - 1;
      if (rest_ == 0) load();
      return *this;
    }

   private:
    void load() {
      if (used_ == 0) return;
      base_ = lowest(used_) * word_size;
      rest_ = (*words_)[lowest(used_)];
      used_ &= used_ - 1;
    }

    const Words* words_;
    std::uint64_t used_;
    std::uint64_t rest_ = 0;
    Port base_ = 0;
  };

  [[nodiscard]] Iterator begin() const { return {words_, used_}; }
  [[nodiscard]] Iterator end() const { return {words_, 0}; }

  [[nodiscard]] bool empty() const { return used_ == 0; }
  [[nodiscard]] bool contains(Port port) const { return (words_[port / word_size] & mask(port)) != 0; }

  /// The lowest member; the set is not empty.
  [[nodiscard]] Port first() const { return lowest(used_) * word_size + lowest(words_[lowest(used_)]); }

  /// The first member at or after `start`, wrapping round; the set is not empty.
  [[nodiscard]] Port first_from(Port start) const {
    if (used_ == 1) {
      const std::uint64_t ahead = start < word_size ? words_[0] & -mask(start) : 0;
      return lowest(ahead != 0 ? ahead : words_[0]);
    }
    const std::uint32_t index = start / word_size;
    const std::uint64_t ahead = words_[index] & -mask(start);
    if (ahead != 0) return index * word_size + lowest(ahead);
    const std::uint64_t later = used_ & -mask(index + 1);
    const std::uint32_t next = lowest(later != 0 ? later : used_);
    return next * word_size + lowest(words_[next]);
  }

  void insert(Port port) {
    words_[port / word_size] |= mask(port);
    used_ |= mask(port / word_size);
  }

  void erase(Port port) { erase_if(port, true); }

  /// Erases `port` if `condition` holds, without a branch to mispredict.
  void erase_if(Port port, bool condition) {
    const std::uint32_t index = port / word_size;
    words_[index] &= ~(std::uint64_t{condition} << (port % word_size));
    used_ &= ~(std::uint64_t{words_[index] == 0} << index);
  }

  /// Sets the members to the bits of `word`. The set must have no member above 63.
  void assign_first_word(std::uint64_t word) {
    words_[0] = word;
    used_ = word != 0 ? 1 : 0;
  }

  void clear() {
    for (; used_ != 0; used_ &= used_ - 1) words_[lowest(used_)] = 0;
  }

  /// Becomes the ports that are in both `a` and `b`; either may be this set.
  void assign_common(const PortSet& a, const PortSet& b) {
    if ((used_ | a.used_) <= 1) return assign_first_word(a.words_[0] & b.words_[0]);
    std::uint64_t used = 0;
    for (std::uint64_t rest = used_ | (a.used_ & b.used_); rest != 0; rest &= rest - 1) {
      const std::uint32_t index = lowest(rest);
      words_[index] = a.words_[index] & b.words_[index];
      used |= std::uint64_t{words_[index] != 0} << index;
    }
    used_ = used;
  }

  /// Port p is bit p % 64 of word p / 64.
  [[nodiscard]] const Words& words() const { return words_; }
  /// A bit for each word that is not 0.
  [[nodiscard]] std::uint64_t used_words() const { return used_; }

 private:
  static std::uint64_t mask(std::uint32_t position) { return std::uint64_t{1} << (position % word_size); }
  static std::uint32_t lowest(std::uint64_t word) {
    return static_cast<std::uint32_t>(__builtin_ctzll(word));
  }

  std::uint64_t used_ = 0;
  Words words_{};
};

}  // namespace switchbench::models
