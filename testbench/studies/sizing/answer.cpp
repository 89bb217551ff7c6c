#include "sizing/answer.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "reports/columns.hpp"
#include "reports/json.hpp"

namespace switchbench::testbench {
namespace {

using Json = nlohmann::ordered_json;

std::string trust_name(const Trust& trust) {
  switch (trust.kind) {
    case Trust::Kind::exact:
      return "exact";
    case Trust::Kind::approximate:
      return "approximate";
    case Trust::Kind::upper_bound:
      return "upper-bound";
    case Trust::Kind::unjudged:
      break;
  }
  return "unjudged";
}

std::string certainty(const Answer& answer) {
  const Bracket& bracket = answer.bracket;
  const Trust& trust = answer.theory.loss.trust;
  if (answer.evidence.varies) return "Another run needed more: do not build by it.";
  if (answer.basis == "simulation") {
    const char* how = answer.evidence.exact ? "on this traffic" : "by three standard errors or more";
    if (bracket.certain()) return fmt::format("It meets the target, and any smaller one misses it, {}.", how);
    const std::string open = *bracket.at_least + 1 == *bracket.buffer
                                 ? fmt::format("{} is", *bracket.at_least)
                                 : fmt::format("{} to {} are", *bracket.at_least, *bracket.buffer - 1);
    return fmt::format("It meets the target {}; {} too close to it for these runs to tell.", how, open);
  }
  if (answer.verdict != Verdict::pass && trust.kind == Trust::Kind::exact) return "Do not build by it yet.";
  if (answer.verdict != Verdict::pass) return "It is only a guess: do not build by it.";
  if (trust.kind == Trust::Kind::exact) return "The model is exact.";
  if (trust.kind == Trust::Kind::upper_bound) return "The model bounds the loss from above, so less may do.";
  const auto bound = [](std::optional<Size> size) {
    return size ? std::to_string(*size) : "an unknown size";
  };
  return fmt::format("The model's error band puts the answer from {} to {}.", bound(bracket.at_least),
                     bound(bracket.at_most));
}

/// Whether to list the run: its size is still undecided, or is among the three nearest that decide something.
bool is_near_answer(const Answer& answer, Size size) {
  const Size least = answer.bracket.at_least.value_or(0);
  const Size most = answer.bracket.at_most.value_or(least);
  const bool settled = size < least || size > answer.bracket.at_most.value_or(size);
  if (settled && answer.evidence.adequacy(size) == Adequacy::undecided) return false;
  const std::map<Size, Trial>& trials = answer.evidence.trials;
  return std::count_if(trials.begin(), trials.end(), [&](const auto& run) {
           return (size < run.first && run.first < least) || (most < run.first && run.first < size);
         }) < 3;
}

std::string in_bytes(Size bytes) {
  const bool large = bytes >= Size{1} << 20U;
  return fmt::format("{} bytes or {:.4g} {}", bytes,
                     static_cast<double>(bytes) / (large ? 1U << 20U : 1U << 10U), large ? "MiB" : "KiB");
}

/// The cells of all a network's buffers.
std::optional<Size> total_of(const Answer& answer) {
  if (!answer.bracket.buffer || !answer.network || !answer.network->count) return std::nullopt;
  return *answer.bracket.buffer * *answer.network->count;
}

std::string in_network(const Answer& answer) {
  const NodeBuffers& buffers = *answer.network;
  const std::string text =
      fmt::format("The answer is node.buffer, {}, and the loss is from end to end.", buffers.place);
  const std::optional<Size> total = total_of(answer);
  if (!total) return text + "\n";
  return text + fmt::format("\nIn all: {} x {} = {} cells{}, in {} node{}.\n", *buffers.count,
                            *answer.bracket.buffer, *total,
                            answer.cell_bytes ? ", which is " + in_bytes(*total * *answer.cell_bytes) : "",
                            buffers.nodes, buffers.nodes == 1 ? "" : "s");
}

Json size_json(std::optional<Size> size) { return size ? Json(*size) : Json(); }

Json bracket_json(const Bracket& bracket) {
  return {{"buffer", size_json(bracket.buffer)},
          {"at_least", size_json(bracket.at_least)},
          {"at_most", size_json(bracket.at_most)}};
}

}  // namespace

Answer conclude(const Question& question, const TheoryAnswer& theory, const Findings& evidence) {
  const Bracket measured = evidence.bracket(question.sizes.least);
  Answer answer{theory,          evidence, measured, "none", Verdict::inconclusive, {}, question.cell_bytes,
                question.network};
  const std::optional<Size> predicted = theory.bracket.buffer;
  const std::optional<Size> unstable = evidence.unstable_from();
  const bool too_large = predicted && unstable && *predicted >= *unstable;
  const bool too_small = predicted && *predicted < *measured.at_least;
  const bool exact = theory.bracket.certain() && theory.loss.trust.kind == Trust::Kind::exact && !too_large;
  if (measured.buffer && (!exact || (measured.certain() && measured.buffer == predicted))) {
    answer.basis = "simulation";
    answer.verdict = evidence.varies ? Verdict::inconclusive : Verdict::pass;
  } else if (exact || (predicted && !too_small && !too_large)) {
    answer.basis = "theory";
    answer.bracket = theory.bracket;
    if (theory.loss.trust.kind != Trust::Kind::unjudged && !too_small) answer.verdict = Verdict::pass;
  }
  if (exact && (too_small || measured.buffer.value_or(*predicted) < *predicted)) {
    answer.notes.push_back(
        fmt::format("Simulation contradicts the exact model: it found that a buffer of {} {} the target. It "
                    "is set aside; "
                    "try another run.seed, and `run` with that buffer.",
                    too_small ? *measured.at_least - 1 : *measured.buffer, too_small ? "misses" : "meets"));
  }
  if (evidence.varies) {
    answer.notes.emplace_back(
        "That buffer missed the target with another run.seed or in a longer run. So the switch draws lots "
        "that matter, or its backlog grows from period to period.");
  }
  if (unstable) {
    answer.notes.push_back(
        fmt::format("With a buffer of {} the switch is unstable: a queue that the buffer does not limit "
                    "grows without end.",
                    *unstable));
    if (!answer.bracket.buffer) answer.verdict = Verdict::unstable;
  } else if (theory.overloaded) {
    answer.notes.emplace_back(
        "Theory expects an unlimited buffer to be unstable at this load, so loss has a floor.");
    if (!answer.bracket.buffer) answer.verdict = Verdict::unstable;
  }
  for (const auto& [size, trial] : evidence.trials) {
    if (size == answer.bracket.buffer && trial.worst_loss > evidence.target) {
      answer.notes.push_back(
          fmt::format("The target is for all inputs together: with this buffer, input {} loses {:.2g}.",
                      trial.worst_port, trial.worst_loss));
    }
    if (!trial.contradicts_theory) continue;
    answer.notes.push_back(
        fmt::format("The run with a buffer of {} disagreed with theory; `run` shows how.", size));
  }
  return answer;
}

std::string to_text(const TheoryAnswer& theory) {
  if (!theory.bracket.buffer) return "Theory gives no size: " + theory.why_none + ".\n";
  const Trust& trust = theory.loss.trust;
  return fmt::format(
      "Theory: a buffer of {} loses {:.3g} by the {} model{}.\n", *theory.bracket.buffer, theory.loss.value,
      theory.loss.model,
      trust.kind == Trust::Kind::unjudged ? ", which is only a guess here (" + trust.reason + ")" : "");
}

std::string to_text(const Answer& answer) {
  std::vector<Row> rows = {{"buffer", "loss (95%)", "slots", "target"}};
  for (const auto& [size, trial] : answer.evidence.trials) {
    if (!is_near_answer(answer, size)) continue;
    const std::string loss = answer.evidence.exact ? fmt::format("{:.6g}", trial.loss)
                             : trial.loss == 0
                                 ? "none seen"
                                 : fmt::format("{:.3e} +- {:.1e}", trial.loss, trial.half_width);
    rows.push_back({std::to_string(size), loss, std::to_string(trial.slots),
                    std::string(name_of(answer.evidence.adequacy(size))) +
                        (trial.open ? ", by splitting" : "") +
                        (trial.steady || answer.evidence.exact ? "" : " (no steady state)")});
  }
  std::string text = rows.size() > 1 ? "\n" + align(rows) + "\n" : "";
  for (const std::string& note : answer.notes) text += note + "\n";
  if (answer.bracket.buffer) {
    if (answer.network) text += in_network(answer);
    return text + fmt::format("buffer: {}{}, by {}. {}\n", *answer.bracket.buffer,
                              answer.cell_bytes ? " cells, which is " +
                                                      in_bytes(*answer.bracket.buffer * *answer.cell_bytes)
                                                : "",
                              answer.basis, certainty(answer));
  }
  text += fmt::format("No buffer was found to meet a loss of {:g}", answer.evidence.target);
  return text + (answer.bracket.at_least > 1
                     ? fmt::format("; any below {} misses it.\n", *answer.bracket.at_least)
                     : ".\n");
}

std::string to_json(const Answer& answer) {
  Json json = {
      {"format", result_format}, {"verdict", name_of(answer.verdict)}, {"target", answer.evidence.target}};
  json.update(bracket_json(answer.bracket));
  if (answer.cell_bytes)
    json["buffer_bytes"] = answer.bracket.buffer ? Json(*answer.bracket.buffer * *answer.cell_bytes) : Json();
  if (answer.network)
    json.update({{"nodes", answer.network->nodes}, {"total_buffer", size_json(total_of(answer))}});
  json["basis"] = answer.basis;
  json["theory"] = Json();
  if (const TheoryAnswer& theory = answer.theory; theory.bracket.buffer) {
    json["theory"] = bracket_json(theory.bracket);
    json["theory"].update({{"model", theory.loss.model},
                           {"trust", trust_name(theory.loss.trust)},
                           {"loss", theory.loss.value}});
  }
  json["runs"] = Json::array();
  for (const auto& [size, trial] : answer.evidence.trials) {
    json["runs"].push_back({{"buffer", size},
                            {"slots", trial.slots},
                            {"loss", {{"value", trial.loss}, {"half_width", trial.half_width}}},
                            {"standing", name_of(answer.evidence.adequacy(size))},
                            {"method", trial.open ? "splitting" : "plain"}});
  }
  json["notes"] = answer.notes;
  return json.dump(2) + "\n";
}

}  // namespace switchbench::testbench
