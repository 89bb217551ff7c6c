#include "crosspoint/tagged_buffer.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace switchbench::analytic::crosspoint {
namespace {

/// Smaller probabilities are dropped before they become denormal numbers, which are slow.
constexpr double vanishing = 1e-100;

template <typename Slice>
double mass(const Slice& slice) {
  double total = 0;
  for (const Vector& part : slice) total = std::accumulate(part.begin(), part.end(), total);
  return total;
}

/// Divides `joint` by `condition`. A count that never occurs takes the value of the one below it.
Vector conditional(Vector joint, const Vector& condition, double fallback) {
  for (std::size_t i = 0; i < joint.size(); ++i) {
    fallback = joint[i] = condition[i] > 0 ? std::min(1.0, joint[i] / condition[i]) : fallback;
  }
  return joint;
}

}  // namespace

TaggedBuffer::TaggedBuffer(const Switch& fabric) : fabric_(fabric) {
  const double p = fabric.load;
  const double ends = 1 / fabric.burst;                   // 1 - alpha, Eq. 1
  const double stays_off = (1 - p) / (1 - p + p * ends);  // beta, Eq. 2
  const double starts = p * ends / (1 - p + p * ends);
  const double gamma = 1 / static_cast<double>(fabric.ports);
  source_[off] = {stays_off, starts * (1 - gamma), starts * gamma};
  for (const Source on : {elsewhere, here}) {
    for (const Source next : {off, elsewhere, here}) source_[on][next] = ends * source_[off][next];
    source_[on][on] += 1 - ends;
  }
  const Vector none(fabric.ports);
  levels_.assign(fabric.buffer + 1, {none, none, none});
  levels_[0][elsewhere] = levels_[1][here] = Vector(fabric.ports, 1.0);
  normalise();
}

void TaggedBuffer::sweep() {
  const Moves moves = moves_of(as_others());
  sweep_pause(moves);
  sweep_run(moves);
  normalise();
}

Vector TaggedBuffer::moving_to(Source next, const Slice& slice) const {
  Vector result(fabric_.ports);
  for (const Source now : {off, elsewhere, here}) {
    const double probability = source_[now][next];
    for (std::size_t o = 0; o < result.size(); ++o) result[o] += probability * slice[now][o];
  }
  return result;
}

OtherBuffers TaggedBuffer::as_others() const {
  Vector empty(fabric_.ports);
  Vector occupied(fabric_.ports);
  for (std::size_t cells = 0; cells < levels_.size(); ++cells) {
    Vector& total = cells == 0 ? empty : occupied;
    for (const Vector& part : levels_[cells]) {
      for (std::size_t o = 0; o < part.size(); ++o) total[o] += part[o];
    }
  }
  Vector last_cell = moving_to(off, levels_[1]);
  const Vector turning_away = moving_to(elsewhere, levels_[1]);
  for (std::size_t o = 0; o < last_cell.size(); ++o) last_cell[o] += turning_away[o];
  return {conditional(moving_to(here, levels_[0]), empty, source_[elsewhere][here]),
          conditional(last_cell, occupied, 0)};
}

/// State 2 o + g has o other occupied buffers and the source `off` or `elsewhere`.
Visits TaggedBuffer::pause_visits(const BandMatrix& unserved, bool occupied) const {
  BandMatrix within(2 * unserved.size(), 2 * unserved.below() + 1, 2 * unserved.above() + 1);
  Vector exits(within.size());
  for (std::size_t i = 0; i < within.size(); ++i) {
    for (std::size_t j = 2 * unserved.begin(i / 2); j < 2 * unserved.end(i / 2); ++j) {
      within(i, j) = unserved(i / 2, j / 2) * source_[i % 2][j % 2];
    }
    const double served = occupied ? served_share(i / 2) : 0;
    exits[i] = served + (1 - served) * source_[i % 2][here];
  }
  return {std::move(within), std::move(exits)};
}

/// While cells arrive, their number stays the same if one is served or the buffer is full.
Visits TaggedBuffer::run_visits(const Moves& moves, bool full) const {
  const auto& [to_off, to_elsewhere, goes_on] = source_[here];
  BandMatrix within = moves.served;
  Vector exits(within.size());
  for (std::size_t i = 0; i < within.size(); ++i) {
    for (std::size_t j = within.begin(i); j < within.end(i); ++j) {
      within(i, j) = goes_on * (moves.served(i, j) + (full ? moves.blocked(i, j) : 0));
    }
    exits[i] = to_off + to_elsewhere + (full ? 0 : goes_on * (1 - served_share(i)));
  }
  return {std::move(within), std::move(exits)};
}

// Without arrivals the buffer only drains, so these states' balance equations solve from the top down.
void TaggedBuffer::sweep_pause(const Moves& moves) {
  const std::size_t ports = fabric_.ports;
  const Visits while_empty = pause_visits(moves.absent, false);
  const Visits while_occupied = pause_visits(moves.blocked, true);
  for (std::size_t cells = levels_.size(); cells-- > 0;) {
    Slice& slice = levels_[cells];
    slice[off] = slice[elsewhere] = Vector(ports);
    Vector entries(2 * ports);
    for (const Source next : {off, elsewhere}) {
      Vector inflow(ports);
      add_product(moving_to(next, slice), moves.blocked, inflow);
      if (cells < fabric_.buffer) add_product(moving_to(next, levels_[cells + 1]), moves.served, inflow);
      for (std::size_t o = 0; o < ports; ++o) entries[2 * o + next] = inflow[o];
    }
    const Vector visits = (cells == 0 ? while_empty : while_occupied).from(std::move(entries));
    for (std::size_t i = 0; i < visits.size(); ++i) slice[i % 2][i / 2] = visits[i];
  }
}

// With an arrival in each slot it never shrinks, so those solve from the bottom up.
void TaggedBuffer::sweep_run(const Moves& moves) {
  const Visits with_room = run_visits(moves, false);
  const Visits when_full = run_visits(moves, true);
  for (std::size_t cells = 1; cells < levels_.size(); ++cells) {
    const bool full = cells == fabric_.buffer;
    Slice& slice = levels_[cells];
    slice[here] = Vector(fabric_.ports);
    const Vector starting = moving_to(here, slice);
    Vector entries(fabric_.ports);
    add_product(moving_to(here, levels_[cells - 1]), cells == 1 ? moves.absent : moves.blocked, entries);
    add_product(starting, moves.served, entries);
    if (full) add_product(starting, moves.blocked, entries);
    slice[here] = (full ? when_full : with_room).from(std::move(entries));
  }
}

void TaggedBuffer::normalise() {
  double total = 0;
  for (const Slice& slice : levels_) total += mass(slice);
  for (Slice& slice : levels_) {
    for (Vector& part : slice) {
      for (double& p : part) p = p > vanishing * total ? p / total : 0;
    }
  }
}

Vector TaggedBuffer::amplitudes() const {
  Vector result;
  for (const Slice& slice : levels_) {
    for (const Vector& part : slice) result.insert(result.end(), part.begin(), part.end());
  }
  for (double& value : result) value = std::sqrt(value);
  return result;
}

void TaggedBuffer::set_amplitudes(const Vector& amplitudes) {
  auto next = amplitudes.begin();
  for (Slice& slice : levels_) {
    for (Vector& part : slice) {
      for (double& p : part) p = std::pow(*next++, 2);
    }
  }
  normalise();
}

double TaggedBuffer::busy() const {
  double total = 0;
  for (const Vector& part : levels_[0]) total = std::accumulate(part.begin() + 1, part.end(), total);
  for (std::size_t cells = 1; cells < levels_.size(); ++cells) total += mass(levels_[cells]);
  return total;
}

double TaggedBuffer::loss() const {
  const Vector arriving = moving_to(here, levels_.back());
  double lost = 0;
  for (std::size_t o = 0; o < arriving.size(); ++o) lost += arriving[o] * (1 - served_share(o));
  return lost * static_cast<double>(fabric_.ports) / fabric_.load;
}

double TaggedBuffer::mean_cells() const {
  double total = 0;
  for (std::size_t cells = 1; cells < levels_.size(); ++cells) {
    total += static_cast<double>(cells) * mass(levels_[cells]);
  }
  return total;
}

}  // namespace switchbench::analytic::crosspoint
