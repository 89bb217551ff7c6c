#pragma once

#include <vector>

#include <switchbench/tlm/units.hpp>

namespace switchbench::models {

/// The outputs that have something to send, so that a slot costs nothing for the others.
class BusyOutputs {
 public:
  explicit BusyOutputs(Port outputs) : list_(outputs + 1) {}

  /// Notes work for `output`; `was_idle` says that it is not listed yet.
  void add(Port output, bool was_idle) {
    list_[count_] = output;
    count_ += was_idle ? 1 : 0;
  }

  /// Calls `serve_one(output)` for each, and keeps those for which it returns true.
  template <class Serve>
  void serve(Serve serve_one) {
    Port kept = 0;
    for (Port index = 0, count = count_; index < count; ++index) {
      const Port output = list_[index];
      list_[kept] = output;
      kept += serve_one(output) ? 1 : 0;
    }
    count_ = kept;
  }

 private:
  std::vector<Port> list_;
  Port count_ = 0;
};

}  // namespace switchbench::models
