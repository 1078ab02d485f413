// Scores triples against a resampling null.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "base/parallel.hpp"
#include "resampling/dataset.hpp"
#include "resampling/nulls.hpp"
#include "resampling/profile.hpp"

namespace trim {

// Early stopping (Besag and Clifford, 1991): a triple stops once it has kLeastDraws draws, of which
// kEnoughExceedances have reached its statistic. As the rule is checked on a fixed schedule, and
// stops only the triples with the larger counts, (1 + count) / (1 + draws) stays a valid p-value.
inline constexpr std::uint64_t kLeastDraws = 200;
inline constexpr std::uint64_t kEnoughExceedances = 10;
// A null value this close to the observed one counts as reaching it.
inline constexpr double kTieTolerance = 1e-12;

struct Triple {
  std::uint32_t x, y, z;
  std::int32_t given = -1;  // if not negative, Z is resampled within strata of this variable
};

struct ScanOptions {
  Method method;
  Null null = Null::kPermutation;
  std::uint64_t first_draw = 0;  // the draws [first_draw, last_draw) are used
  std::uint64_t last_draw = 5000;
  bool stop_early = true;
};

// Of a triple with too few complete samples, only `n` is set.
struct Outcome {
  std::uint32_t n = 0;
  bool tested = false;
  double mi = 0, cmi = 0;
  Statistics observed{}, null_mean{}, null_sd{};
  std::array<std::uint64_t, kStatisticCount> exceedances{};  // two-sided for MINDy
  std::uint64_t draws = 0;
};

// What lies behind an Outcome.
struct Trace {
  std::vector<std::uint32_t> samples;  // the complete samples, in ascending order of Z
  std::vector<double> profile;
  std::vector<Statistics> draws;
  std::vector<double> null_profiles;  // of the first kLeastDraws draws, one after the other
};

// Adjacent triples on one edge share its permutation null; no outcome depends on the others.
std::vector<Outcome> scan(const Dataset& data, const std::vector<Triple>& triples,
                          const ScanOptions& options, Workers& workers,
                          std::vector<Trace>* traces = nullptr);

}  // namespace trim
