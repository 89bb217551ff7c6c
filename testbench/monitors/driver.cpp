#include "monitors/driver.hpp"

#include <utility>

namespace switchbench::testbench {

Driver::Driver(const sc_core::sc_module_name& name, Source& source, Monitor& monitor, Setup setup)
    : sc_module(name),
      out("out", setup.inputs),
      source_(source),
      monitor_(monitor),
      setup_(std::move(setup)),
      slot_(to_time(setup_.slot)),
      ports_("ports", out, [this](Port /*input*/, const Payload& write, Ticks due, Ticks accepted) {
        monitor_.note_late_entry(write, due, accepted);
      }) {
  SC_HAS_PROCESS(Driver);
  SC_METHOD(drive);
  sensitive << next_slot_;
}

void Driver::drive() {
  if (stopped_) return;
  swamped_ = monitor_.book().in_flight() > setup_.max_backlog;
  if (swamped_ || source_.exhausted()) {
    stopped_ = true;
    end_time_ = now();
    return sc_core::sc_pause();
  }
  if (setup_.every_slot) setup_.every_slot();

  arrivals_.clear();
  source_.generate(arrivals_);
  const Ticks start = now();
  const double ticks_per_slot = setup_.slotted ? 0 : static_cast<double>(setup_.slot);
  for (const Arrival& arrival : arrivals_) {
    const auto offset = static_cast<Ticks>(static_cast<std::int64_t>(arrival.offset * ticks_per_slot));
    Payload& write = ports_.payload();
    monitor_.issue(arrival, start + offset, write);
    ports_.send(arrival.input, write, offset);
  }
  // An instrument that samples every slot must see the empty ones too.
  const Slots idle = setup_.every_slot || !arrivals_.empty() ? Slots(0) : source_.skip_idle();
  next_slot_.notify(idle == Slots(0) ? slot_ : to_time(setup_.slot * (idle.count() + 1)));
}

}  // namespace switchbench::testbench
