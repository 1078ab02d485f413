// The score test of many triples. Residuals are made once for each variable and regulator.
#pragma once

#include "score/jobs.hpp"
#include "score/table.hpp"

namespace trim::score {

struct ScanOptions {
  double keep;  // outcomes with p up to this are stored
  double tail;
  bool keep_skipped = false;
};

// The outcomes are in the order of the jobs and their pairs. No number depends on the options, the
// threads, the kernels, or the other triples.
Findings scan(const Table& table, const Jobs& jobs, const ScanOptions& options, Workers& workers);

}  // namespace trim::score
