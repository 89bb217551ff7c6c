#include <switchbench/analytic/laws.hpp>

#include "laws/order_law.hpp"

namespace switchbench::analytic::laws {
namespace {

using Queues = Architecture::Queues;

std::string service_promise(const Architecture& architecture) {
  if (architecture.queues == Queues::output) {
    return architecture.service_probability < 1 ? "busy channels finished at their rate"
                                                : "no output idled while a packet waited for it";
  }
  if (architecture.queues == Queues::copy_network)
    return "each slot served the longest run of inputs that fitted";
  if (architecture.queues == Queues::voq) {
    return architecture.rounds ? "each matching was maximal or had a link for each round"
                               : "each matching was maximal";
  }
  return architecture.slotted || architecture.links == 1 ? "no output idled while a head packet wanted it"
                                                         : "a blocked packet set out as a link came free";
}

std::string turns_promise(const Architecture& architecture) {
  if (architecture.turns == Architecture::Turns::any || architecture.queues == Queues::copy_network)
    return "";
  if (architecture.turns == Architecture::Turns::fcfs)
    return "no head went before one that had waited longer";
  return architecture.turns == Architecture::Turns::round_robin
             ? "no input was served twice while another waited"
             : "no queue starved";
}

std::string order_promise(const Architecture& architecture) {
  if (OrderLaw::judges_push_out(architecture))
    return "admission favoured no input, and push-out took from the tail";
  if (OrderLaw::judges_admission(architecture)) return "admission favoured no input";
  if (lanes_with_rule(architecture) == 0) return "";
  const bool voq = architecture.queues == Queues::voq;
  switch (architecture.choice) {
    case Architecture::Choice::longest_queue:
      return voq ? "grants and acceptances went to the longest queues" : "each output served a longest queue";
    case Architecture::Choice::oldest_cell:
      return "each output served an oldest cell";
    case Architecture::Choice::pointers:
      return "each matching followed iSLIP's pointers";
    case Architecture::Choice::max_weight:
      return "no matching would have held more cells";
    case Architecture::Choice::wavefront:
      return "each matching followed the diagonals";
    default:
      return voq ? "the matchings were as PIM draws them" : "the lots favoured no input";
  }
}

std::string extent_of_order(const Architecture& architecture) {
  const std::uint32_t lanes = lanes_with_rule(architecture);
  const bool some = lanes != 0 && lanes != (1U << architecture.classes) - 1;
  return std::string(some ? " in the strict classes" : "") +
         (architecture.sampled ? " (judged for up to " + std::to_string(OrderLaw::sample) + " cells)" : "");
}

}  // namespace

std::vector<Promise> promises(const Architecture& architecture) {
  if (architecture.queues == Queues::unknown) return {};
  std::vector<Promise> all = {{"service", service_promise(architecture)}};
  if (architecture.classes > 1 && architecture.service_probability == 1) {
    all.push_back({"priority", architecture.weights.empty()
                                   ? "no class went before a more urgent one"
                                   : "strict classes went first, and weighted ones had their shares"});
  }
  std::string fairness = turns_promise(architecture);
  if (const std::string order = order_promise(architecture); !order.empty())
    fairness += (fairness.empty() ? "" : "; ") + order + extent_of_order(architecture);
  if (!fairness.empty()) all.push_back({"fairness", fairness});
  if (architecture.buffer && (architecture.slotted || !architecture.stalls))
    all.push_back({"buffer", "no buffer overfilled, or turned a packet away without need"});
  return all;
}

}  // namespace switchbench::analytic::laws
