#include "copy_network/next_room.hpp"

#include <algorithm>
#include <utility>

#include "copy_network/lumping.hpp"
#include "copy_network/network.hpp"

namespace switchbench::analytic::copy_network {
namespace {

/// Sums one slot's stationary flows between lumped states, by the outputs that the port leaves.
class Flows {
 public:
  Flows(const HeadOfLine& head, const Lumping& lumping, double rate)
      : head_(head),
        lumping_(lumping),
        rate_(rate),
        states_(head.room().states()),
        none_(head.room().outputs() + 1, states_),
        from_state_(states_, none_),
        flows_(none_.rows(), Matrix(lumping.states().states(), lumping.states().states())) {
    for (std::size_t left = 0; left < none_.rows(); ++left) {
      for (std::size_t state = 0; state < states_; ++state) {
        std::copy_n(head.room().steps[left].data() + state * states_, states_, &from_state_[state](left, 0));
      }
    }
  }

  void add_band(const Band& band, std::size_t index) {
    // Slots that end with a new head, by the lumped state that they began in.
    std::vector<Matrix> staying(flows_[0].rows());
    std::vector<Matrix> falling(flows_[0].rows());
    for (const std::size_t size : head_.sizes()) {
      for (std::size_t state = 0; state < states_; ++state) {
        const double weight = band.all[size][state];
        if (weight < 1e-18) continue;
        const std::size_t from = lumping_.labels(index, lumping_.class_of(size))[state];
        const double competing = band.idle() ? rate_ * weight : weight;
        const double down = (1 - rate_) * band.lowest[size][state];
        const double up = rate_ * band.highest[size][state];
        add_served(staying[from], state, 0, weight - competing);
        add_served(staying[from], state, size, competing - down);
        add_served(falling[from], state, size, down);
        add_blocked(from, index, state, size, competing - up);
        add_blocked(from, index + 1, state, size, up);
      }
    }
    for (std::size_t from = 0; from < staying.size(); ++from) {
      add_new_heads(from, index, staying[from]);
      add_new_heads(from, index - 1, falling[from]);
    }
  }

  [[nodiscard]] std::vector<Matrix> take() && { return std::move(flows_); }

 private:
  /// `sum` is by the outputs left and the old room's next state; it stays empty until it is needed.
  void add_served(Matrix& sum, std::size_t state, std::size_t size, double weight) const {
    if (weight <= 0) return;
    if (sum.rows() == 0) sum = none_;
    const double* steps = from_state_[state].data() + size * states_;
    double* to = sum.data();
    for (std::size_t i = 0, end = (sum.rows() - size) * states_; i < end; ++i) to[i] += weight * steps[i];
  }

  void add_blocked(std::size_t from, std::size_t band, std::size_t state, std::size_t size, double weight) {
    if (weight <= 0) return;
    Vector sum(states_);
    for (std::size_t left = 0; left < size; ++left) {
      for (std::size_t next = 0; next < states_; ++next) sum[next] += from_state_[state](left, next);
      const std::size_t size_class = lumping_.class_of(head_.split() ? size - left : size);
      if (left + 1 < size && (!head_.split() || lumping_.class_of(size - left - 1) == size_class)) continue;
      const std::vector<std::size_t>& labels = lumping_.labels(band, size_class);
      for (std::size_t next = 0; next < states_; ++next) {
        flows_[0](from, labels[next]) += weight * std::exchange(sum[next], 0);
      }
    }
  }

  void add_new_heads(std::size_t from, std::size_t band, const Matrix& served) {
    for (std::size_t left = 0; left < served.rows(); ++left) {
      double* to = &flows_[left](from, 0);
      for (std::size_t next = 0; next < states_; ++next) {
        if (served(left, next) == 0) continue;
        for (std::size_t c = 0; c < lumping_.classes().size(); ++c) {
          to[lumping_.labels(band, c)[next]] += lumping_.classes()[c].probability * served(left, next);
        }
      }
    }
  }

  const HeadOfLine& head_;
  const Lumping& lumping_;
  double rate_;
  std::size_t states_;
  Matrix none_;
  std::vector<Matrix> from_state_;  // The room's steps, each by the outputs left and the next state.
  std::vector<Matrix> flows_;
};

Room with_flows(Room room, std::vector<Matrix> flows) {
  Matrix all(room.states(), room.states());
  Pmf left;
  for (const Matrix& flow : flows) {
    all += flow;
    left.push_back(total(row_sums(flow)));
  }
  room.tails = upper_tails(scaled(left, 1 / total(left)));
  const Vector out = row_sums(all);
  for (Matrix& flow : flows) {
    for (std::size_t from = 0; from < room.states(); ++from) {
      for (std::size_t to = 0; to < room.states(); ++to) {
        flow(from, to) = flow(from, to) < 1e-40 ? 0 : flow(from, to) / out[from];
      }
    }
  }
  room.steps = std::move(flows);
  return room;
}

}  // namespace

Room first_room(std::size_t outputs) {
  std::vector<Matrix> flows(outputs + 1, Matrix(1, 1));
  flows.back()(0, 0) = 1;
  return with_flows({{}, {1}, {}, {0}, {0}}, std::move(flows));
}

Room next_room(const HeadOfLine& head, const std::vector<Band>& bands, double rate, std::size_t most_states) {
  const Lumping lumping(head, bands, most_states);
  Flows flows(head, lumping, rate);
  for (std::size_t band = 0; band < bands.size(); ++band) flows.add_band(bands[band], band);
  return with_flows(lumping.states(), std::move(flows).take());
}

}  // namespace switchbench::analytic::copy_network
