#include "copy_network/clustering.hpp"

#include <limits>
#include <tuple>

namespace switchbench::analytic::copy_network {
namespace {

double merging_cost(const Cluster& a, const Cluster& b) {
  return ((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y)) * a.weight * b.weight /
         (a.weight + b.weight);
}

void absorb(Cluster& sum, const Cluster& part) {
  sum.cells.insert(sum.cells.end(), part.cells.begin(), part.cells.end());
  sum.weight += part.weight;
  sum.x += (part.x - sum.x) * part.weight / sum.weight;
  sum.y += (part.y - sum.y) * part.weight / sum.weight;
}

}  // namespace

std::vector<Cluster> merged(std::vector<Cluster> clusters, std::size_t most, double trifle) {
  while (clusters.size() > 1) {
    std::size_t kept = 0;
    std::size_t gone = 1;
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t a = 0; a < clusters.size(); ++a) {
      for (std::size_t b = a + 1; b < clusters.size(); ++b) {
        const double cost = merging_cost(clusters[a], clusters[b]);
        if (cost < least) std::tie(kept, gone, least) = std::tuple(a, b, cost);
      }
    }
    if (clusters.size() <= most && least >= trifle) break;
    absorb(clusters[kept], clusters[gone]);
    clusters.erase(clusters.begin() + static_cast<std::ptrdiff_t>(gone));
  }
  return clusters;
}

}  // namespace switchbench::analytic::copy_network
