#pragma once

#include <switchbench/models/fabric_stepper.hpp>

namespace switchbench::models {

/// Another name for FabricStepper, kept for compatibility.
using Rehearsal = FabricStepper;

}  // namespace switchbench::models
