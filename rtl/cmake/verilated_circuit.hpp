#pragma once

#include <initializer_list>
#include <memory>
#include <vector>

#include <verilated.h>

#include "circuit.hpp"

namespace switchbench::rtl {

/// A circuit with a Verilator context of its own, so that it disturbs no other model in the process.
class ContextCircuit : public Circuit {
 public:
  std::vector<Net> registers() override;
  void check_assertions(bool on) override { context_->assertOn(on); }

 protected:
  struct Pin {
    const char* name;
    std::uint32_t width;
    void* data;
  };

  ContextCircuit();
  ~ContextCircuit() override;
  static std::vector<Net> list(std::initializer_list<Pin> pins);
  VerilatedContext* context() { return context_.get(); }

 private:
  void enter() final;
  void leave() final;

  VerilatedContext* previous_;
  std::unique_ptr<VerilatedContext> context_;
};

/// The generated code defines `ports()` for each `Model`.
template <class Model>
class VerilatedCircuit final : public ContextCircuit {
 public:
  VerilatedCircuit() {
    const Entered entered(*this);
    model_ = new Model(context(), "");
  }
  ~VerilatedCircuit() override {
    const Entered entered(*this);
    delete model_;
  }

  void eval() override { model_->eval(); }
  std::vector<Net> ports() override;

 private:
  Model* model_;  // Owned. It must die while Entered, and a unique_ptr for each model slows the build.
};

}  // namespace switchbench::rtl
