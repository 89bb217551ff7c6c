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

 protected:
  /// A model joins and leaves the thread's current context; this puts the previous one back afterwards.
  class ContextGuard {
   public:
    ContextGuard();
    ~ContextGuard();
    ContextGuard(const ContextGuard&) = delete;
    ContextGuard& operator=(const ContextGuard&) = delete;

   private:
    VerilatedContext* previous_;
  };

  struct Pin {
    const char* name;
    std::uint32_t width;
    void* data;
  };

  ContextCircuit();
  ~ContextCircuit() override;
  static std::vector<Net> list(std::initializer_list<Pin> pins);
  /// Makes this circuit's context the thread's current one.
  VerilatedContext* enter();

 private:
  std::unique_ptr<VerilatedContext> context_;
};

/// The generated code defines `ports()` for each `Model`.
template <class Model>
class VerilatedCircuit final : public ContextCircuit {
 public:
  VerilatedCircuit() {
    const ContextGuard guard;
    model_ = new Model(enter(), "");
  }
  ~VerilatedCircuit() override {
    const ContextGuard guard;
    enter();
    delete model_;
  }

  void eval() override { model_->eval(); }
  std::vector<Net> ports() override;

 private:
  Model* model_;  // Owned. It must die under the guard, and a unique_ptr for each model slows the build.
};

}  // namespace switchbench::rtl
