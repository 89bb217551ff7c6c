#pragma once

#include <switchbench/testbench/result.hpp>

#include "monitors/ledger.hpp"

namespace switchbench::testbench {

/// What the laws and the checks at the sockets show by themselves.
[[nodiscard]] std::vector<std::pair<std::string, Evidence>> evidence_of_laws(const Ledger& ledger);

/// Raises each metric's evidence to that of the theory that judged it. The result must have all its checks.
void add_evidence_of_theory(Result& result);

/// Such as "delay: law, loss: law, throughput: exact", and a warning for any figure that nothing judged.
[[nodiscard]] std::string describe_evidence(const Result& result);

}  // namespace switchbench::testbench
