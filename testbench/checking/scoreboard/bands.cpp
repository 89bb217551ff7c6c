#include "scoreboard/bands.hpp"

#include <algorithm>

namespace switchbench::testbench {
namespace {

std::optional<Range<double>> band_of(std::string_view kind, const Prediction& prediction) {
  const std::vector<Band>& bands = measured_bands();
  const auto row = std::find_if(bands.begin(), bands.end(), [&](const Band& band) {
    return band.kind == kind && band.regime == prediction.trust.regime && band.metric == prediction.metric &&
           band.model == prediction.model;
  });
  if (row == bands.end()) return std::nullopt;
  return prediction.port ? row->by_port : row->overall;
}

}  // namespace

const std::vector<Band>& measured_bands() {
  static const std::vector<Band> bands{
#include "scoreboard/bands.inc"
  };
  return bands;
}

void apply_bands(std::string_view kind, std::vector<Prediction>& predictions) {
  for (Prediction& prediction : predictions) {
    const std::string regime = prediction.trust.regime;
    if (regime.empty()) continue;
    const std::optional<Range<double>> band = band_of(kind, prediction);
    prediction.trust = band ? Trust::within(band->least / 100, band->most / 100)
                            : Trust::unjudged("no band narrow enough has been measured");
    prediction.trust.regime = regime;
  }
}

}  // namespace switchbench::testbench
