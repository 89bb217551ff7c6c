// Four processors and two memories on a 64-bit interconnect. Each processor reads and writes at random, and
// checks what it reads against a plain array.
#include <array>
#include <cstdio>
#include <iostream>
#include <random>
#include <string>
#include <vector>

#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

#include <switchbench/testbench/interconnect_monitor.hpp>
#include <switchbench/testbench/run.hpp>
#include <switchbench/tlm/process.hpp>

constexpr std::uint64_t base = 0x8000'0000;
constexpr unsigned page = 1024;  // A processor has one in each memory.
constexpr unsigned processors = 4;

/// Moves a payload's bytes to or from `memory`, with its byte enables and streaming width.
void apply(tlm::tlm_generic_payload& access, unsigned char* memory) {
  const unsigned char* enables = access.get_byte_enable_ptr();
  for (unsigned index = 0; index < access.get_data_length(); ++index) {
    if (enables != nullptr && enables[index % access.get_byte_enable_length()] == TLM_BYTE_DISABLED) continue;
    unsigned char& stored = memory[index % access.get_streaming_width()];
    unsigned char& carried = access.get_data_ptr()[index];
    access.is_read() ? carried = stored : stored = carried;
  }
}

struct Memory : sc_core::sc_module {
  tlm_utils::simple_target_socket<Memory, 64> socket{"socket"};
  std::vector<unsigned char> bytes = std::vector<unsigned char>(processors * page);

  explicit Memory(const sc_core::sc_module_name& name) : sc_module(name) {
    socket.register_b_transport(this, &Memory::access);
  }
  void access(tlm::tlm_generic_payload& access, sc_core::sc_time& delay) {
    apply(access, &bytes.at(access.get_address()));
    delay += sc_core::sc_time(10, sc_core::SC_NS);
    access.set_response_status(tlm::TLM_OK_RESPONSE);
  }
};

struct Processor : sc_core::sc_module {
  tlm_utils::simple_initiator_socket<Processor, 64> socket{"socket"};
  unsigned number = 0;
  int correct = 0;

  explicit Processor(const sc_core::sc_module_name& name) : sc_module(name) {
    SWITCHBENCH_HAS_PROCESS(Processor);
    SC_THREAD(run);
  }
  void run() {
    std::mt19937 random(number);
    std::array<std::array<unsigned char, page>, 2> plain{};
    std::array<unsigned char, 4> enables = {0xff, 0, 0xff, 0xff};
    for (int count = 0; count < 20'000; ++count) {
      const std::uint64_t memory = random() % 2;
      const std::uint64_t offset = random() % (page - 64);
      std::vector<unsigned char> data(1 + random() % 64);
      for (unsigned char& byte : data) byte = static_cast<unsigned char>(random());
      std::vector<unsigned char> expected = data;

      tlm::tlm_generic_payload access;
      access.set_command(random() % 2 == 0 ? tlm::TLM_READ_COMMAND : tlm::TLM_WRITE_COMMAND);
      access.set_address(base + (memory * processors + number) * page + offset);
      access.set_data_length(static_cast<unsigned>(data.size()));
      access.set_streaming_width(random() % 4 == 0 ? 4 : access.get_data_length());
      access.set_byte_enable_ptr(random() % 4 == 0 ? enables.data() : nullptr);
      access.set_byte_enable_length(enables.size());
      access.set_data_ptr(expected.data());
      apply(access, &plain[memory][offset]);

      access.set_data_ptr(data.data());
      sc_core::sc_time delay;
      socket->b_transport(access, delay);
      correct += access.is_response_ok() && data == expected ? 1 : 0;
    }
  }
};

int sc_main(int /*argc*/, char** /*argv*/) {
  using namespace switchbench;
  constexpr unsigned size = processors * page;
  models::Interconnect<64> bus("bus", {processors, 2, {{base, size, 0}, {base + size, size, 1}}});
  testbench::InterconnectMonitor monitor(bus, {Slots(1000), "soc.csv"});
  sc_core::sc_vector<Processor> cores("core", processors);
  sc_core::sc_vector<Memory> memories("memory", 2);
  for (unsigned index = 0; index < processors; ++index) {
    cores[index].number = index;
    cores[index].socket.bind(bus.in[index]);
  }
  for (unsigned index = 0; index < 2; ++index) bus.out[index].bind(memories[index].socket);

  sc_core::sc_start();
  const testbench::Result result =
      monitor.result({{"latency_ns", 15, 40}, {"target1.throughput_gbps", 10, {}}});
  const auto print = [&](const std::string& metric) {
    const testbench::Estimate figure = result.measured(metric);
    std::printf("%-24s %6.2f +- %.2f\n", metric.c_str(), figure.value, figure.half_width());
  };
  print("latency_ns");
  print("latency_ns_p99");
  print("target0.throughput_gbps");
  print("target1.throughput_gbps");
  if (result.verdict != testbench::Verdict::pass) std::cerr << testbench::to_table(result);
  for (const Processor& core : cores) {
    if (core.correct != 20'000) return 1;
  }
  return result.verdict == testbench::Verdict::pass ? 0 : 1;
}
