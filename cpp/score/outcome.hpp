// What is asked of a triple, and what its test gives.
#pragma once

#include <cstdint>
#include <vector>

namespace trim::score {

inline constexpr std::uint32_t kLeastSamples = 30;
inline constexpr std::uint32_t kLeastGroups = 8;

// A regulator, `lag` samples before X and Y.
struct Lagged {
  std::int32_t z = -1;
  std::int32_t lag = 0;

  bool operator==(const Lagged& other) const { return z == other.z && lag == other.lag; }
};

struct Query {
  std::int32_t x, y;
  Lagged regulator;
  Lagged given;  // a further covariate, unless its z is -1
};

// Why a triple has no test.
enum class Obstacle : std::int32_t {
  kNone,
  kFewSamples,
  kConstant,
  kFewGroups,
  kExplained,
  kTooSteady,
  kOnlyNoise
};
inline constexpr const char* kObstacleNames[] = {
    "none", "few_samples", "constant", "few_groups", "explained", "too_steady", "only_noise"};

struct Outcome {
  std::int32_t x, y, z, lag;
  std::int32_t n;
  std::int32_t level;     // the category that stands out, or -1
  std::int32_t obstacle;  // unless this is 0, what follows is NaN
  double r, trend, bend, p_score;
};

// What a scan returns of its triples.
struct Findings {
  std::vector<Outcome> stored;
  std::vector<double> tail;  // every p-value up to the tail level, stored or not
  std::uint64_t tested = 0, skipped = 0;
  std::vector<Outcome> obstacles;  // the first skipped triple of each regulator that has one
  std::vector<std::uint64_t> skipped_each;  // how many were skipped with each of those
};

}  // namespace trim::score
