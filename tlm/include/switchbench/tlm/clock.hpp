#pragma once

#include <systemc>

#include <switchbench/tlm/units.hpp>

namespace switchbench {

/// A fabric's time base. Slot 0 starts at time 0. Nothing toggles: models compute their clock edges.
struct Clock {
  sc_core::sc_time period{1, sc_core::SC_NS};
  Cycles cycles_per_slot{16};

  [[nodiscard]] Ticks ticks(Cycles cycles) const { return period.value() * cycles.count(); }
  [[nodiscard]] Ticks ticks(Slots slots) const { return ticks(cycles_per_slot) * slots.count(); }
};

[[nodiscard]] inline Ticks now() { return sc_core::sc_get_curr_simcontext()->time_stamp().value(); }

[[nodiscard]] inline sc_core::sc_time to_time(Ticks ticks) {
  return ticks == 0 ? sc_core::SC_ZERO_TIME : sc_core::sc_time::from_value(ticks);
}

}  // namespace switchbench
