#include "interconnect/engine.hpp"

#include <algorithm>

#include <switchbench/tlm/process.hpp>

#include "common/report.hpp"

namespace switchbench::models {

using sc_core::sc_time;

InterconnectBase::Engine::Engine(const sc_core::sc_module_name& name, InterconnectBase& whole,
                                 std::uint32_t bus_bytes)
    : sc_module(name),
      whole_(whole),
      bus_bytes_(bus_bytes),
      map_(whole.config().map, whole.config().targets),
      requests_("requests", whole.config(), whole.config().initiators, whole.config().targets,
                request_client_),
      responses_("responses", whole.config(), whole.config().targets, whole.config().initiators,
                 response_client_) {
  for (Port port = 0; port < whole.config().initiators; ++port) initiators.emplace_back(*this, port);
  for (Port port = 0; port < whole.config().targets; ++port) {
    TargetSide& target = targets.emplace_back(*this, port);
    if (whole.config().blocking_targets)
      target.relay = std::make_unique<BlockingRelay>(("relay_" + std::to_string(port)).c_str(), target);
  }
  SWITCHBENCH_HAS_PROCESS(Engine);
  SC_METHOD(keep_appointments);
  sensitive << due_;
  dont_initialize();
}

void InterconnectBase::Engine::at(Ticks time, Step step, std::uint32_t subject) {
  time <= now() ? (this->*step)(subject) : later(time, step, subject);
}

void InterconnectBase::Engine::later(Ticks time, Step step, std::uint32_t subject) {
  time = std::max(time, now());
  appointments_.push({time, made_++, step, subject});
  due_.notify(to_time(time - now()));
}

void InterconnectBase::Engine::keep_appointments() {
  while (!appointments_.empty() && appointments_.top().time <= now()) {
    const Appointment next = appointments_.top();
    appointments_.pop();
    (this->*next.step)(next.subject);
  }
  if (!appointments_.empty()) due_.notify(to_time(appointments_.top().time - now()));
}

// Starts a job for the request, decodes its address, and returns the job's number.
std::uint32_t InterconnectBase::Engine::open(Request& request, Port initiator, bool blocking) {
  if (free_jobs_.empty()) {
    free_jobs_.push_back(static_cast<std::uint32_t>(jobs_.size()));
    jobs_.emplace_back();
  }
  const std::uint32_t number = free_jobs_.back();
  free_jobs_.pop_back();
  const std::uint32_t bytes =
      request.get_command() == tlm::TLM_IGNORE_COMMAND ? 0 : request.get_data_length();
  // A streaming access touches only `streaming_width` addresses, however long it is.
  const std::uint32_t span =
      request.get_streaming_width() != 0 ? std::min(bytes, request.get_streaming_width()) : bytes;
  const AddressRange* range = map_.find(request.get_address(), std::max(span, 1U));
  Job& job = jobs_[number];
  job.request = &request;
  job.record = {initiator, range != nullptr ? range->target : 0, request.is_read(), bytes};
  job.blocking = blocking;
  job.under_way = false;
  job.mapped = range != nullptr;
  if (job.mapped) {
    request.set_address(request.get_address() - interconnect::AddressMap::offset(*range));
  } else {
    request.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
  }
  if (!blocking && request.has_mm()) request.acquire();
  return number;
}

void InterconnectBase::Engine::close(std::uint32_t job) {
  free_jobs_.push_back(job);
  if (!jobs_[job].blocking && jobs_[job].request->has_mm()) jobs_[job].request->release();
}

std::uint32_t InterconnectBase::Engine::beats(const Job& job, bool of_response) const {
  return job.record.read == of_response ? std::max((job.record.bytes + bus_bytes_ - 1) / bus_bytes_, 1U) : 1;
}

bool InterconnectBase::Engine::wake_caller(std::uint32_t job) {
  Job& own = jobs_[job];
  own.under_way = false;
  if (own.blocking) own.request != nullptr ? own.passed.notify() : close(job);
  return own.blocking;
}

void InterconnectBase::Engine::send_request(std::uint32_t job) {
  Job& own = jobs_[job];
  own.record.start = now();
  whole_.started.write(own.record);
  requests_.send(job, own.record.initiator, own.record.target, beats(own, false));
}

// The request's last beat has entered the fabric, which ends the request phase. If BEGIN_REQ has not yet
// returned, END_REQ goes by its return path.
void InterconnectBase::Engine::Requests::entered(std::uint32_t job, Ticks time) {
  if (engine.jobs_[job].blocking) return;
  engine.entering_now_ == job ? engine.entering_now_.reset() : engine.later(time, &Engine::end_request, job);
}

void InterconnectBase::Engine::end_request(std::uint32_t job) {
  tlm::tlm_phase phase = tlm::END_REQ;
  sc_time delay;
  initiators[jobs_[job].record.initiator].peer->nb_transport_bw(*jobs_[job].request, phase, delay);
}

bool InterconnectBase::Engine::Requests::has_room(std::uint32_t job) {
  return engine.targets[engine.jobs_[job].record.target].waiting.empty();
}

void InterconnectBase::Engine::reach_target(std::uint32_t job) {
  TargetSide& target = targets[jobs_[job].record.target];
  target.waiting.push_back(job);
  feed_target(target.port);
}

// Gives the target its waiting requests, in order, for as long as it accepts them.
void InterconnectBase::Engine::feed_target(Port port) {
  TargetSide& target = targets[port];
  while (!target.waiting.empty() && target.unaccepted == nullptr) {
    if (target.free_at > now()) return later(target.free_at, &Engine::refill_target, port);
    const std::uint32_t job = target.waiting.front();
    if (would_overtake(jobs_[job])) return;
    target.waiting.pop_front();
    target.unaccepted = jobs_[job].request;
    if (!wake_caller(job)) begin_request(target, job);
  }
}

// Whether a blocking call could overtake its initiator's earlier non-blocking request. A target may accept
// that request long before it acts on it, and serve `b_transport` meanwhile.
bool InterconnectBase::Engine::would_overtake(const Job& job) const {
  const std::vector<std::uint32_t>& open = targets[job.record.target].open;
  return job.blocking && std::any_of(open.begin(), open.end(), [&](std::uint32_t earlier) {
           return jobs_[earlier].record.initiator == job.record.initiator;
         });
}

void InterconnectBase::Engine::begin_request(TargetSide& target, std::uint32_t job) {
  Request& request = *jobs_[job].request;
  target.open.push_back(job);
  tlm::tlm_phase phase = tlm::BEGIN_REQ;
  sc_time delay;
  const tlm::tlm_sync_enum status = target.relay ? target.relay->nb_transport_fw(request, phase, delay)
                                                 : target.peer->nb_transport_fw(request, phase, delay);
  if (status == tlm::TLM_ACCEPTED) return;
  const bool begins_response = status == tlm::TLM_UPDATED && phase == tlm::BEGIN_RESP;
  note_reply(target, request, status == tlm::TLM_COMPLETED || begins_response, now() + delay.value());
  phase = tlm::END_RESP;
  if (begins_response) target.peer->nb_transport_fw(request, phase, delay);
}

void InterconnectBase::Engine::free_target(TargetSide& target, Ticks time) {
  target.unaccepted = nullptr;
  target.caller = {};
  target.free_at = time;
  if (!target.waiting.empty()) later(time, &Engine::refill_target, target.port);
}

void InterconnectBase::Engine::refill_target(Port port) {
  feed_target(port);
  requests_.resume();
}

// Handles a target's END_REQ or BEGIN_RESP. The latter implies the former.
void InterconnectBase::Engine::note_reply(TargetSide& target, const Request& request, bool is_response,
                                          Ticks time) {
  if (target.unaccepted == &request) {
    free_target(target, time);
  } else if (!target.waiting.empty()) {
    later(time, &Engine::refill_target, target.port);  // a blocking call may await this response
  }
  if (!is_response) return;
  const auto found = std::find_if(target.open.begin(), target.open.end(),
                                  [&](std::uint32_t job) { return jobs_[job].request == &request; });
  if (found == target.open.end())
    return report_fault(
        whole_, "protocol",
        "target " + std::to_string(target.port) + " answered a request that it does not have");
  const std::uint32_t job = *found;
  target.open.erase(found);
  at(time, &Engine::send_response, job);
}

tlm::tlm_sync_enum InterconnectBase::Engine::TargetSide::nb_transport_bw(Request& request,
                                                                         tlm::tlm_phase& phase,
                                                                         sc_time& delay) {
  if (phase != tlm::END_REQ && phase != tlm::BEGIN_RESP) return tlm::TLM_ACCEPTED;  // an ignorable phase
  engine.note_reply(*this, request, phase == tlm::BEGIN_RESP, now() + delay.value());
  return phase == tlm::BEGIN_RESP ? tlm::TLM_COMPLETED : tlm::TLM_ACCEPTED;
}

bool InterconnectBase::Engine::TargetSide::is_calling() const {
  const sc_core::sc_process_handle thread = sc_core::sc_get_current_process_handle();
  return thread == caller || (relay && thread.get_parent_object() == relay.get());
}

void InterconnectBase::Engine::send_response(std::uint32_t job) {
  Job& own = jobs_[job];
  own.under_way = true;
  if (!whole_.config().allow_dmi) own.request->set_dmi_allowed(false);
  responses_.send(job, own.record.target, own.record.initiator, beats(own, true));
}

void InterconnectBase::Engine::reach_initiator(std::uint32_t job) {
  Job& own = jobs_[job];
  own.record.end = now();
  if (own.mapped) whole_.completed.write(own.record);
  if (wake_caller(job)) return;
  initiators[own.record.initiator].responses.push_back(job);
  feed_initiator(own.record.initiator);
}

void InterconnectBase::Engine::feed_initiator(Port port) {
  InitiatorSide& initiator = initiators[port];
  while (!initiator.responses.empty() && !initiator.responding) {
    if (initiator.free_at > now()) return later(initiator.free_at, &Engine::feed_initiator, port);
    const std::uint32_t job = initiator.responses.front();
    tlm::tlm_phase phase = tlm::BEGIN_RESP;
    sc_time delay;
    initiator.responding = true;
    if (initiator.peer->nb_transport_bw(*jobs_[job].request, phase, delay) == tlm::TLM_ACCEPTED) return;
    initiator.responding = false;
    initiator.free_at = now() + delay.value();
    initiator.responses.pop_front();
    close(job);
  }
}

tlm::tlm_sync_enum InterconnectBase::Engine::InitiatorSide::nb_transport_fw(Request& request,
                                                                            tlm::tlm_phase& phase,
                                                                            sc_time& delay) {
  const Ticks time = now() + delay.value();
  if (phase == tlm::BEGIN_REQ) {
    const std::uint32_t job = engine.open(request, port, false);
    if (!engine.jobs_[job].mapped || time > now()) {
      engine.later(time, engine.jobs_[job].mapped ? &Engine::send_request : &Engine::reach_initiator, job);
      return tlm::TLM_ACCEPTED;
    }
    engine.entering_now_ = job;
    engine.send_request(job);
    if (std::exchange(engine.entering_now_, std::nullopt)) return tlm::TLM_ACCEPTED;
    phase = tlm::END_REQ;
    return tlm::TLM_UPDATED;
  }
  if (phase > tlm::END_RESP) return tlm::TLM_ACCEPTED;  // an ignorable phase
  if (phase != tlm::END_RESP || !responding || engine.jobs_[responses.front()].request != &request) {
    report_fault(engine.whole_, "protocol",
                 "initiator " + std::to_string(port) + ": unexpected " + phase.get_name());
    return tlm::TLM_COMPLETED;
  }
  responding = false;
  free_at = time;
  engine.close(responses.front());
  responses.pop_front();
  if (!responses.empty()) engine.later(time, &Engine::feed_initiator, port);
  return tlm::TLM_COMPLETED;
}

// The calling thread sleeps while its request crosses, calls the target itself, and sleeps again while the
// response crosses.
void InterconnectBase::Engine::InitiatorSide::b_transport(Request& request, sc_time& delay) {
  const auto pass = [&] {
    if (delay != sc_core::SC_ZERO_TIME) sc_core::wait(std::exchange(delay, sc_core::SC_ZERO_TIME));
  };
  pass();
  const std::uint32_t number = engine.open(request, port, true);
  Job& job = engine.jobs_[number];
  if (!job.mapped) return engine.close(number);
  TargetSide& target = engine.targets[job.record.target];
  try {
    if (target.is_calling())
      report_fault(engine.whole_, "deadlock",
                   "target " + std::to_string(target.port) +
                       " calls itself from within b_transport, but takes one request at a time");
    // Scheduled, to stay behind any non-blocking request that was annotated for this same time.
    job.under_way = true;
    engine.later(now(), &Engine::send_request, number);
    sc_core::wait(job.passed);
    target.caller = sc_core::sc_get_current_process_handle();
    target.peer->b_transport(request, delay);
    engine.free_target(target, now() + delay.value());
    pass();
    engine.send_response(number);
    sc_core::wait(job.passed);
  } catch (...) {
    // A thread that is reset or killed unwinds through here. If its tokens are still in a fabric, the job is
    // closed when they arrive.
    if (target.unaccepted == &request) engine.free_target(target, now());
    job.request = nullptr;
    if (!job.under_way) engine.close(number);
    throw;
  }
  engine.close(number);
}

}  // namespace switchbench::models
