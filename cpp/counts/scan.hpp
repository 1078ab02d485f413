// The test of many triples. Each gene is fitted once for each regulator, as far as memory allows.
#pragma once

#include "counts/table.hpp"
#include "score/candidates.hpp"

namespace trim::counts {

inline constexpr std::size_t kMostDenseBytes = std::size_t{384} << 20;

// The outcomes are in the order of the candidates. No number depends on the options, the
// memory, the threads, the kernels, or the other triples.
score::Findings scan(const Table& table, const score::Candidates& candidates,
                     const score::ScanOptions& options, Workers& workers,
                     std::size_t most_bytes = kMostDenseBytes);

}  // namespace trim::counts
