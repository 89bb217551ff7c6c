#include <functional>

#include <gmock/gmock.h>

#include <switchbench/tlm/payload_pool.hpp>
#include <switchbench/tlm/protocol_checker.hpp>

namespace switchbench {
namespace {

using sc_core::sc_time;
using Write = tlm::tlm_generic_payload;

/// Both ends of a checker, worked by a script.
struct Ends : sc_core::sc_module, tlm::tlm_fw_transport_if<>, tlm::tlm_bw_transport_if<> {
  explicit Ends(const sc_core::sc_module_name& name) : sc_module(name) {
    initiator.bind(*this);
    target.bind(*this);
    initiator.bind(checker.in);
    checker.out.bind(target);
  }

  Payload& fresh() {
    Payload& write = pool.acquire();
    write.prepare(0);
    return write;
  }
  void forward(Write& write, tlm::tlm_phase phase, sc_time delay = sc_core::SC_ZERO_TIME) {
    initiator->nb_transport_fw(write, phase, delay);
  }
  void backward(Write& write, tlm::tlm_phase phase) {
    sc_time delay;
    target->nb_transport_bw(write, phase, delay);
  }
  void respond(Write& write) {
    write.set_response_status(tlm::TLM_OK_RESPONSE);
    backward(write, tlm::BEGIN_RESP);
  }
  Payload& request() {
    Payload& write = fresh();
    forward(write, tlm::BEGIN_REQ);
    return write;
  }

  tlm::tlm_sync_enum nb_transport_fw(Write& write, tlm::tlm_phase& phase, sc_time& delay) override {
    return answer ? answer(write, phase, delay) : tlm::TLM_ACCEPTED;
  }
  tlm::tlm_sync_enum nb_transport_bw(Write&, tlm::tlm_phase&, sc_time&) override { return tlm::TLM_ACCEPTED; }
  void b_transport(Write&, sc_time&) override {}
  bool get_direct_mem_ptr(Write&, tlm::tlm_dmi&) override { return false; }
  unsigned transport_dbg(Write&) override { return 0; }
  void invalidate_direct_mem_ptr(sc_dt::uint64, sc_dt::uint64) override {}

  PayloadPool pool;
  tlm::tlm_initiator_socket<> initiator{"initiator"};
  ProtocolChecker checker{"checker"};
  tlm::tlm_target_socket<> target{"target"};
  std::function<tlm::tlm_sync_enum(Write&, tlm::tlm_phase&, sc_time&)> answer;
};

TEST(ProtocolChecker, PassesAllFourPhases) {
  Ends ends("ends");
  sc_core::sc_start(sc_core::SC_ZERO_TIME);
  Payload& first = ends.request();
  ends.backward(first, tlm::END_REQ);
  Payload& second = ends.request();
  for (Payload* write : {&first, &second}) {
    ends.respond(*write);
    ends.forward(*write, tlm::END_RESP);
  }
  EXPECT_EQ(ends.checker.completed(), 2U);
  EXPECT_EQ(ends.checker.open(), 0U);
}

struct Breach {
  const char* message;
  void (*commit)(Ends&);
};

void PrintTo(const Breach& breach, std::ostream* out) { *out << breach.message; }

class ProtocolBreach : public testing::TestWithParam<Breach> {};

TEST_P(ProtocolBreach, IsReported) {
  Ends ends("ends");
  sc_core::sc_start(sc_core::SC_ZERO_TIME);
  try {
    GetParam().commit(ends);
    FAIL() << "nothing was reported";
  } catch (const sc_core::sc_report& report) {
    EXPECT_STREQ(report.get_msg_type(), "switchbench/protocol");
    EXPECT_THAT(report.get_msg(), testing::HasSubstr(GetParam().message));
  }
}

const Breach breaches[] = {
    {"before the previous request's END_REQ", [](Ends& ends) { ends.request(), ends.request(); }},
    {"before the previous response's END_RESP",
     [](Ends& ends) { ends.respond(ends.request()), ends.respond(ends.request()); }},
    {"sent again before its transaction ended",
     [](Ends& ends) { ends.forward(ends.request(), tlm::BEGIN_REQ); }},
    {"END_RESP may not follow BEGIN_REQ", [](Ends& ends) { ends.forward(ends.request(), tlm::END_RESP); }},
    {"END_REQ was sent in the wrong direction",
     [](Ends& ends) { ends.forward(ends.request(), tlm::END_REQ); }},
    {"END_REQ came for no open transaction", [](Ends& ends) { ends.backward(ends.fresh(), tlm::END_REQ); }},
    {"response status was not set", [](Ends& ends) { ends.backward(ends.request(), tlm::BEGIN_RESP); }},
    {"memory manager",
     [](Ends& ends) {
       Write bare;
       ends.forward(bare, tlm::BEGIN_REQ);
     }},
    {"must start as TLM_INCOMPLETE_RESPONSE",
     [](Ends& ends) {
       Payload& write = ends.fresh();
       write.set_response_status(tlm::TLM_OK_RESPONSE);
       ends.forward(write, tlm::BEGIN_REQ);
     }},
    {"data of a write was changed",
     [](Ends& ends) {
       Payload& write = ends.request();
       write.get_data_ptr()[3] ^= 1U;
       ends.respond(write);
     }},
    {"took effect before the one it follows",
     [](Ends& ends) {
       Payload& write = ends.fresh();
       ends.forward(write, tlm::BEGIN_REQ, sc_time(5, sc_core::SC_NS));
       ends.backward(write, tlm::END_REQ);
     }},
    {"from within nb_transport",
     [](Ends& ends) {
       ends.answer = [&](Write& write, tlm::tlm_phase&, sc_time&) {
         return ends.backward(write, tlm::END_REQ), tlm::TLM_ACCEPTED;
       };
       ends.request();
     }},
    {"TLM_ACCEPTED came with a changed phase",
     [](Ends& ends) {
       ends.answer = [](Write&, tlm::tlm_phase& phase, sc_time&) {
         return phase = tlm::END_REQ, tlm::TLM_ACCEPTED;
       };
       ends.request();
     }},
};

INSTANTIATE_TEST_SUITE_P(Rules, ProtocolBreach, testing::ValuesIn(breaches));

TEST(PayloadPool, ReusesAPayloadOnlyAfterItsLastRelease) {
  PayloadPool pool;
  Payload& first = pool.acquire();
  first.acquire();
  first.release();
  Payload& second = pool.acquire();
  EXPECT_NE(&second, &first);
  first.release();
  EXPECT_EQ(&pool.acquire(), &first);
  EXPECT_EQ(pool.size(), 2U);
}

}  // namespace
}  // namespace switchbench
