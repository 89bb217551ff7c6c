#include <algorithm>
#include <optional>

#include "sources/samplers.hpp"
#include "sources/source.hpp"

namespace switchbench::testbench {
namespace {

/// Draws a class and a size for each packet of another source, which keeps its own random numbers.
class MarkedSource final : public Source {
 public:
  MarkedSource(std::unique_ptr<Source> inner, const Traffic& traffic, std::uint64_t seed)
      : inner_(std::move(inner)), random_(source_stream(seed, Stream::marks, 0)), classes_(traffic.classes) {
    std::vector<double> shares;
    for (const auto& [bytes, share] : traffic.bytes) {
      sizes_.push_back(static_cast<std::uint16_t>(bytes));
      shares.push_back(share);
    }
    if (!shares.empty()) size_.emplace(shares);
  }

  void generate(std::vector<Arrival>& arrivals) override {
    const std::size_t first = arrivals.size();
    inner_->generate(arrivals);
    for (std::size_t index = first; index < arrivals.size(); ++index) {
      Arrival& arrival = arrivals[index];
      arrival.traffic_class = static_cast<std::uint8_t>(classes_(random_));
      if (size_ && arrival.bytes == 0) arrival.bytes = sizes_[(*size_)(random_)];
    }
  }
  Slots skip_idle() override { return inner_->skip_idle(); }
  [[nodiscard]] bool exhausted() const override { return inner_->exhausted(); }
  void on_delivery(const Fate& packet) override { inner_->on_delivery(packet); }
  void on_drop(const Fate& packet) override { inner_->on_drop(packet); }

 private:
  std::unique_ptr<Source> inner_;
  Random random_;
  DiscreteSampler classes_;
  std::vector<std::uint16_t> sizes_;
  std::optional<DiscreteSampler> size_;
};

}  // namespace

std::unique_ptr<Source> marked(std::unique_ptr<Source> source, const Traffic& traffic, std::uint64_t seed) {
  if (traffic.classes.size() == 1 && traffic.bytes.empty()) return source;
  return std::make_unique<MarkedSource>(std::move(source), traffic, seed);
}

}  // namespace switchbench::testbench
