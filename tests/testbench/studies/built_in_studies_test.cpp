#include <gmock/gmock.h>

#include "common/catalog.hpp"
#include "monitors/class_metrics.hpp"
#include "monitors/flow_metrics.hpp"
#include "plan/keys.hpp"
#include "sweep/point.hpp"

namespace switchbench::testbench {
namespace {

TEST(BuiltInStudies, HaveOnlyValidPointsAndDrawKnownMetrics) {
  const std::vector<FabricKind> kinds = built_in_kinds();
  std::vector<std::string> metrics = common_metrics();
  metrics.emplace_back("saturation");
  for (const std::string& metric : ClassMetrics::metric_names()) metrics.push_back(metric);
  for (const std::string& metric : FlowMetrics::metric_names()) metrics.push_back(metric);
  for (const FabricKind& kind : kinds)
    metrics.insert(metrics.end(), kind.metrics.begin(), kind.metrics.end());
  EXPECT_GE(built_in_studies().size(), 5U);
  for (const EmbeddedFile& file : built_in_studies()) {
    const Study study = load_study(std::string(file.name));
    for (const Point& point : expand(study, kinds)) EXPECT_TRUE(point.job) << point.note;
    for (const Sweep& sweep : study.sweeps) {
      EXPECT_FALSE(sweep.figures.empty()) << file.name << " " << sweep.name;
      for (const Figure& figure : sweep.figures)
        EXPECT_THAT(metrics, testing::Contains(split_class(figure.y).second));
    }
  }
}

}  // namespace
}  // namespace switchbench::testbench
