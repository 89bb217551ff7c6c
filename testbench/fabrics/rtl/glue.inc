// Compiled with a Verilated design, at run time, into the library that verilated_module.cpp loads.
#include <exception>
#include <memory>
#include <string>

#include "design.inc"

extern bool switchbench_mutes_rtl;

namespace {

struct Instance {
  VerilatedContext context;
  std::unique_ptr<Vdut> model;
  std::string error;
};

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

void* switchbench_make(int seed, bool muted) {
  switchbench_mutes_rtl = muted;
  auto* instance = new Instance;
  instance->context.threads(1);
  instance->context.randReset(2);
  instance->context.randSeed(seed);
  instance->context.assertOn(false);
  instance->model = std::make_unique<Vdut>(&instance->context, "");
  return instance;
}

// Several instances may live at once, and Verilator's run-time goes by the thread's context.
void switchbench_free(Instance* instance) {
  Verilated::threadContextp(&instance->context);
  delete instance;
}

void switchbench_assert(Instance* instance, bool armed) { instance->context.assertOn(armed); }

void* switchbench_pin(Instance* instance, unsigned index) {
  Vdut& model = *instance->model;
  void* const pins[] = {SWITCHBENCH_PINS nullptr};
  return pins[index];
}

const char* switchbench_eval(Instance* instance) {
  try {
    Verilated::threadContextp(&instance->context);
    instance->context.timeInc(1);
    instance->model->eval();
    return nullptr;
  } catch (const std::exception& error) {
    return (instance->error = error.what()).c_str();
  }
}
}
