#pragma once

#include <switchbench/testbench/result.hpp>

#include "monitors/ledger.hpp"

namespace switchbench::testbench {

/// Fills in the evidence of a result that has all its checks.
void weigh_evidence(Result& result, const Ledger& ledger);

/// Such as "delay: law, loss: law, throughput: exact", and a warning for any figure that nothing judged.
[[nodiscard]] std::string describe_evidence(const Result& result);

}  // namespace switchbench::testbench
