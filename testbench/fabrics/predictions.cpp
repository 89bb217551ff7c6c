#include "fabrics/predictions.hpp"

namespace switchbench::testbench {

Trust calibrated(const std::string& regime, bool in_range) {
  if (!in_range) return Trust::unjudged("outside its range of validity");
  Trust trust = Trust::unjudged("no band has been measured");
  trust.regime = regime;
  return trust;
}

void add_exact_paper(Theory& theory, const std::string& metric, double value, std::optional<Port> port) {
  theory.add(metric, "exact", value, Trust::exact(), port);
  theory.add(metric, "paper", value, Trust::exact(), port);
}

bool usable(Theory& theory, const std::string& model, analytic::Status status) {
  if (status == analytic::Status::solved) return true;
  theory.notes.push_back(model + " " + std::string(analytic::describe(status)) + ".");
  return false;
}

bool is_bernoulli(const Traffic& traffic) {
  return traffic.arrivals == Arrivals::bernoulli ||
         (traffic.arrivals == Arrivals::bursty && traffic.time_scale == 1);
}

}  // namespace switchbench::testbench
