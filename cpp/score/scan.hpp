// The score test of many triples. Residuals are made once for each variable and regulator.
#pragma once

#include "score/candidates.hpp"

namespace trim::score {

// The outcomes are in the order of the candidates. No number depends on the options, the threads,
// the kernels, or the other triples.
Findings scan(const Table& table, const Candidates& candidates, const ScanOptions& options,
              Workers& workers);

}  // namespace trim::score
