// The triples of a scan, regulator by regulator.
#pragma once

#include <array>
#include <functional>

#include "score/arrays.hpp"
#include "score/outcome.hpp"
#include "score/regulators.hpp"

namespace trim::score {

using Pair = std::array<std::uint32_t, 2>;

// The triples of one regulator.
struct Job {
  Lagged regulator;
  Indices variables;          // the X and Y, ascending; an index into them is a slot
  bool all_pairs = false;     // of those
  std::vector<Pair> pairs;    // or else these slots
  std::uint64_t leading = 0;  // with all pairs, only this many slots are a first end

  std::uint64_t size() const {
    const std::uint64_t count = variables.size();
    return all_pairs ? leading * (2 * count - leading - 1) / 2 : pairs.size();
  }
};

// Makes each job when it is due. Threads call it at once.
struct Jobs {
  std::size_t count;
  std::size_t most_variables;
  std::function<Job(std::size_t)> make;
};

// In all of these the arguments must outlive the jobs, and no triple has its Z as X or Y.
// Each of the first `leading` nodes meets all later ones.
Jobs all_pairs_of(const Indices& nodes, std::size_t leading, const std::vector<Lagged>& regulators,
                  const Regulators& known);
// `barred` is null, or has a row of `variables` flags for each regulator: the ends that it skips.
Jobs on_edges(const std::vector<Pair>& edges, const std::vector<Lagged>& regulators,
              const Regulators& known, const std::uint8_t* barred, std::size_t variables);
// Neighbours with the same regulator share a job.
Jobs as_listed(const std::vector<Query>& queries);

}  // namespace trim::score
