#pragma once

#include <array>
#include <cstring>
#include <functional>
#include <utility>

#include <tlm_utils/passthrough_target_socket.h>

namespace switchbench::test {

/// 256 bytes, with `b_transport`, debug transport and a direct pointer, but no non-blocking transport.
struct Memory : sc_core::sc_module {
  tlm_utils::passthrough_target_socket<Memory> socket{"socket"};
  std::array<unsigned char, 256> bytes{};
  int calls = 0;
  std::function<void()> on_call = [] {};
  sc_core::sc_time cost{10, sc_core::SC_NS};
  bool waits = false;  ///< For its cost, rather than annotating it.

  explicit Memory(const sc_core::sc_module_name& name) : sc_module(name) {
    socket.register_b_transport(this, &Memory::transport);
    socket.register_transport_dbg(this, &Memory::access);
    socket.register_get_direct_mem_ptr(this, &Memory::grant);
  }
  unsigned access(tlm::tlm_generic_payload& request) {
    unsigned char* own = &bytes.at(request.get_address());
    std::memcpy(request.is_read() ? request.get_data_ptr() : own,
                request.is_read() ? own : request.get_data_ptr(), request.get_data_length());
    return request.get_data_length();
  }
  void transport(tlm::tlm_generic_payload& request, sc_core::sc_time& delay) {
    ++calls;
    on_call();
    access(request);
    delay += cost;
    if (waits) wait(std::exchange(delay, sc_core::SC_ZERO_TIME));
    request.set_dmi_allowed(true);
    request.set_response_status(request.get_address() == 13 ? tlm::TLM_GENERIC_ERROR_RESPONSE
                                                            : tlm::TLM_OK_RESPONSE);
  }
  bool grant(tlm::tlm_generic_payload& /*request*/, tlm::tlm_dmi& dmi) {
    dmi.set_dmi_ptr(bytes.data());
    dmi.set_start_address(0);
    dmi.set_end_address(bytes.size() - 1);
    dmi.allow_read_write();
    return true;
  }
};

}  // namespace switchbench::test
