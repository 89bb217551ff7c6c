#include "cosim/tampered.hpp"

#include <algorithm>

#include "cmake/circuit.hpp"

namespace switchbench::test {
namespace {

enum class Fault { late, wrong, asserting, dead };

class Tampered final : public rtl::Circuit {
 public:
  Tampered(std::unique_ptr<Circuit> inner, Fault fault)
      : inner_(std::move(inner)), fault_(fault), ports_(inner_->ports()) {}

  void eval() override {
    const Entered entered(*inner_);
    const std::uint8_t was_valid = low_byte("valid_o");
    inner_->eval();
    if (low_byte("clk_i") == 0) return;
    valid_ = fault_ == Fault::late ? was_valid : fault_ == Fault::dead ? 0 : low_byte("valid_o");
    if (low_byte("rst_ni") == 0) answers_ = 0;
    if (valid_ == 0 || answers_++ != faulty_slot) return;
    if (fault_ == Fault::asserting) throw std::runtime_error("a seeded assertion failed");
    if (fault_ == Fault::wrong) low_byte("index_o") ^= 1U;
  }

  std::vector<rtl::Net> ports() override {
    std::vector<rtl::Net> ports = ports_;
    for (rtl::Net& port : ports) {
      if (port.name == "valid_o") port.data = &valid_;
    }
    return ports;
  }

  std::vector<rtl::Net> registers() override { return inner_->registers(); }

 private:
  void enter() override {}
  void leave() override {}

  std::uint8_t& low_byte(const char* name) {
    const auto named = [&](const rtl::Net& port) { return port.name == name; };
    return *static_cast<std::uint8_t*>(std::find_if(ports_.begin(), ports_.end(), named)->data);
  }

  std::unique_ptr<Circuit> inner_;
  Fault fault_;
  std::vector<rtl::Net> ports_;
  std::uint8_t valid_ = 0;
  std::uint64_t answers_ = 0;
};

template <const rtl::Implementation& shipped, Fault fault>
constexpr rtl::Implementation tampered(const char* block) {
  return {"tampered", block, 2, 8, "", [](std::uint32_t ports) -> std::unique_ptr<rtl::Circuit> {
            return std::make_unique<Tampered>(shipped.make(ports), fault);
          }};
}

}  // namespace

const rtl::Implementation late_adder = tampered<rtl::linked::running_adder, Fault::late>("running-adder");
const rtl::Implementation late_banyan = tampered<rtl::linked::banyan, Fault::late>("banyan");
const rtl::Implementation wrong_banyan = tampered<rtl::linked::banyan, Fault::wrong>("banyan");
const rtl::Implementation asserting_banyan = tampered<rtl::linked::banyan, Fault::asserting>("banyan");
const rtl::Implementation dead_banyan = tampered<rtl::linked::banyan, Fault::dead>("banyan");

}  // namespace switchbench::test
