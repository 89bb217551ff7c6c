#pragma once

#include <switchbench/models/blocks/queues.hpp>

namespace switchbench::models::blocks {

/// A buffer for each pair of input and output. With classes, each buffer has a queue per class, and the
/// `output` arguments below are then class * outputs + output.
class CrosspointBuffersInterface : public Interface {
 public:
  struct Setup {
    Port inputs = 0;
    Port outputs = 0;
    std::optional<std::uint32_t> size = {};  ///< Cells a crosspoint; unlimited if empty.
    Clock clock = {};
    std::uint32_t classes = 1;
  };

  /// Stores a cell by its input, output and class, from `time` on. False if there is no room.
  virtual bool push(Packet& packet, Ticks time) = 0;
  virtual Packet& pop(Port input, Port output, Ticks time) = 0;

  [[nodiscard]] virtual const Packet& head(Port input, Port output) const = 0;
  [[nodiscard]] virtual std::uint32_t length(Port input, Port output) const = 0;
  /// By output, the inputs whose buffer holds a cell. This reference and the meter's must stay valid.
  [[nodiscard]] virtual const std::vector<PortSet>& requests() const = 0;
  [[nodiscard]] virtual OccupancyMeter& meter() = 0;
};

struct CrosspointContents {
  LimitedQueues queues;
  std::vector<PortSet> requests;
};

/// A FIFO at each crosspoint. Its latency is that of reading one onto its output's line.
class CrosspointBuffers : public Stateful<Block<CrosspointBuffersInterface>, CrosspointContents> {
 public:
  CrosspointBuffers(const sc_core::sc_module_name& name, const Setup& setup);

  bool push(Packet& packet, Ticks time) override;
  Packet& pop(Port input, Port output, Ticks time) override;
  [[nodiscard]] const Packet& head(Port input, Port output) const override {
    return *state_.queues.head(at(input, output));
  }
  [[nodiscard]] std::uint32_t length(Port input, Port output) const override {
    return state_.queues.length(at(input, output));
  }
  [[nodiscard]] const std::vector<PortSet>& requests() const override { return state_.requests; }
  [[nodiscard]] OccupancyMeter& meter() override { return state_.queues.meter(); }

 private:
  [[nodiscard]] QueueId at(Port input, Port output) const {
    if (output < outputs_) return {output * inputs_ + input};
    return {output % outputs_ * inputs_ + input, output / outputs_};
  }
  [[gnu::cold]] void publish(const PortSetSignal& strobe, Port lane, Port other, const Packet& packet,
                             Ticks time);

  Port inputs_;
  Port outputs_;
  std::uint32_t classes_;
  Ticks period_;
  PortSetSignal write_;
  PortSetSignal refuse_;
  PortSetSignal read_;
  std::vector<const Signal*> depths_;  // by output; none in a switch too large to show them
};

}  // namespace switchbench::models::blocks
