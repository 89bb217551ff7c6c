#pragma once

#include <vector>

namespace switchbench {

template <class Value>
[[gnu::noinline, gnu::cold]] void make_room_in(std::vector<Value>& values) {
  values.reserve(2 * values.size() + 16);
}

/// Appends a value for the caller to fill in. It is faster than `push_back`, which builds the value on the
/// stack field by field and then copies it whole: a wide load after narrow stores stalls the processor. With
/// the room made beforehand, the compiler also drops the stores of the blank value.
template <class Value>
[[gnu::always_inline]] inline Value& append_blank(std::vector<Value>& values) {
  static constexpr Value blank{};
  if (values.size() == values.capacity()) make_room_in(values);
  if (values.size() == values.capacity()) __builtin_unreachable();
  values.push_back(blank);
  return values.back();
}

}  // namespace switchbench
