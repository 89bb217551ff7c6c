#include "booksim/keys.hpp"

#include <algorithm>
#include <sstream>

namespace switchbench::testbench::booksim {
namespace {

constexpr const char* translated_keys =
    "topology=torus k=8 n=2 xr=1 routing_function=none use_noc_latency=1 "
    "num_vcs=16 vc_buf_size=8 buf_size=-1 wait_for_tail_credit=0 hold_switch_for_packet=0 input_speedup=1 "
    "vc_allocator=islip sw_allocator=islip alloc_iters=1 "
    "routing_delay=1 vc_alloc_delay=1 sw_alloc_delay=1 st_prepare_delay=0 st_final_delay=1 credit_delay=0 "
    "traffic=uniform injection_rate=0.1 injection_rate_uses_flits=0 packet_size=1 packet_size_rate=1 "
    "sim_type=latency";

constexpr const char* keys_of_the_run =
    "warmup_periods sample_period max_samples sim_count seed measure_stats pair_stats latency_thres "
    "warmup_thres acc_warmup_thres stopping_thres acc_stopping_thres deadlock_warn_timeout print_activity "
    "print_csv_results viewer_trace watch_file watch_flits watch_packets watch_transactions watch_out "
    "stats_out injected_flits_out received_flits_out stored_flits_out sent_flits_out outstanding_credits_out "
    "ejected_flits_out active_packets_out used_credits_out free_credits_out max_credits_out sent_packets_out "
    "sim_power power_output_file tech_file channel_width channel_sweep";

/// BookSim reads these only for topologies, routers and traffic that are refused, or never.
constexpr const char* keys_without_effect =
    "c x y yr in_ports out_ports network_file channel_file fail_seed output_delay vct arb_type "
    "spec_check_elig spec_check_cred spec_mask_by_reqs spec_sw_allocator private_bufs private_buf_size "
    "private_buf_start_vc private_buf_end_vc max_held_slots feedback_aging_scale feedback_offset "
    "vc_priority_donation class_priority perm_seed burst_alpha burst_beta burst_r1 batch_size batch_count "
    "max_outstanding_requests write_fraction read_request_begin_vc read_request_end_vc "
    "write_request_begin_vc write_request_end_vc read_reply_begin_vc read_reply_end_vc write_reply_begin_vc "
    "write_reply_end_vc read_request_subnet read_reply_subnet write_request_subnet write_reply_subnet "
    "read_request_size write_request_size read_reply_size write_reply_size";

std::vector<KeyRule> make_rules() {
  constexpr KeyRule::Use fixed = KeyRule::Use::fixed;
  std::vector<KeyRule> rules = {
      {"subnets", fixed, "1", "parallel networks"},
      {"link_failures", fixed, "0", "failed links"},
      {"router", fixed, "iq", "such router"},
      {"internal_speedup", fixed, "1", "router that runs faster or slower than its links"},
      {"output_speedup", fixed, "1", "speedup at a router's outputs"},
      {"output_buffer_size", fixed, "-1", "buffers at a router's outputs"},
      {"noq", fixed, "0", "channels chosen by the next router's output"},
      {"speculative", fixed, "0", "speculative switch allocation"},
      {"buffer_policy", fixed, "private", "buffer that a port's channels share"},
      {"vc_busy_when_full", fixed, "0", "channel allocation that looks at credits"},
      {"vc_prioritize_empty", fixed, "0", "channel allocation that prefers empty channels"},
      {"vc_shuffle_requests", fixed, "0", "other order of requests for channels"},
      {"classes", fixed, "1", "traffic classes in a network of virtual channels"},
      {"priority", fixed, "none", "priorities in a router's allocators"},
      {"injection_process", fixed, "bernoulli", "source that is on and off as BookSim's is"},
      {"use_read_write", fixed, "0", "requests that are answered by replies"},
      {"include_queuing", fixed, "1", "latency without the wait at the source"}};
  std::istringstream translated(translated_keys);
  for (std::string word; translated >> word;) {
    const std::size_t equals = word.find('=');
    rules.push_back({word.substr(0, equals), KeyRule::Use::translated, word.substr(equals + 1), ""});
  }
  for (const char* names : {keys_of_the_run, keys_without_effect}) {
    std::istringstream ignored(names);
    for (std::string name; ignored >> name;) rules.push_back({name, KeyRule::Use::ignored, "", ""});
  }
  return rules;
}

}  // namespace

const std::vector<KeyRule>& key_rules() {
  static const std::vector<KeyRule> rules = make_rules();
  return rules;
}

const KeyRule* rule_of(const std::string& name) {
  const std::vector<KeyRule>& rules = key_rules();
  const auto found =
      std::find_if(rules.begin(), rules.end(), [&](const KeyRule& rule) { return rule.name == name; });
  return found == rules.end() ? nullptr : &*found;
}

}  // namespace switchbench::testbench::booksim
