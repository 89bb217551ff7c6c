#include "bench/report.hpp"

#include "bench/table.hpp"

namespace switchbench::bench {
namespace {

void print_by_size(const std::string& title, const Trials& trials, double (Trial::*measure)() const,
                   double scale) {
  std::vector<Row> rows;
  for (const Trial& trial : trials) {
    const std::string& name = trial.subject().name;
    if (!rows.empty() && rows.back().front() == name) continue;
    add_row_by_size(rows, name,
                    [&](unsigned ports) { return figure((find(trials, name, ports).*measure)() * scale); });
  }
  print_table_by_size(title, rows);
}

/// About four standard errors of the difference. The peer's interval is taken to be ours, scaled to the
/// length of its run. With no interval of ours nothing agrees.
double tolerance(const Mean& ours, double our_slots, double peer_slots) {
  return 2 * ours.half_width.value_or(unmeasured) * std::sqrt(1 + our_slots / peer_slots);
}

}  // namespace

void print_costs(const Trials& trials) {
  print_by_size("Millions of delivered packets a CPU-second", trials, &Trial::rate, 1e-6);
  print_by_size("Start-up, theory and report, in CPU-milliseconds", trials, &Trial::start_up, 1e3);
  print_by_size("Peak memory in MB", trials, &Trial::memory, 1);

  std::vector<Row> rows;
  for (const Trial& trial : trials) {
    if (std::isnan(trial.tenfold_memory())) continue;
    rows.push_back({trial.name(), figure(trial.base_memory()), figure(trial.tenfold_memory())});
  }
  print_table("Peak memory in MB by length of run",
              {"Slots", std::to_string(memory_slots), std::to_string(10 * memory_slots)}, rows);
}

bool print_peers(const Trials& trials) {
  std::vector<Row> rows;
  bool all_agree = true;
  for (const Trial& peer : trials) {
    const Trial& twin = find(trials, peer.subject().twin, peer.ports());
    if (!peer.measured() || !twin.measured()) continue;
    const Run& ours = twin.long_run();
    const Run& theirs = peer.long_run();
    bool agree = true;
    const auto compare = [&](Mean Run::*metric, double offset) {
      const double value = (theirs.*metric).value - offset;
      const double allowed = tolerance(ours.*metric, ours.slots, theirs.slots);
      agree = agree && std::abs(value - (ours.*metric).value) <= allowed;
      return fmt::format("{:.4f}, {:.4f} ({:.4f})", value, (ours.*metric).value, allowed);
    };
    const double offset = peer.subject().delay_offset;
    Row row = {peer.name(), twin.subject().name, compare(&Run::throughput, 0), fmt::format("{:+}", offset),
               compare(&Run::delay, offset)};
    row.insert(row.end(), {agree ? "yes" : "NO", figure(twin.rate() / peer.rate())});
    rows.push_back(row);
    all_agree = all_agree && agree;
  }
  print_table(
      "Peers on the same switch: theirs, ours (the difference allowed)",
      {"Peer", "Ours", "Throughput", "Its delay offset", "Delay less the offset", "Agree", "Speed ratio"},
      rows);
  return all_agree;
}

}  // namespace switchbench::bench
