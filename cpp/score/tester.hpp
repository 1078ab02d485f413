// The score test of one triple at a time, in float64.
#pragma once

#include "score/p_score.hpp"
#include "score/residuals.hpp"

namespace trim::score {

// The first z-scores below which a p_score is surely above the threshold.
struct NeededZ {
  NeededZ() = default;
  NeededZ(const std::vector<Contrast>& contrasts, double threshold);

  Values of_contrast;
  double with_gaps = 0;  // for any contrast, since on a triple's own samples it may be the only one
};

// One for each thread.
class Tester {
 public:
  explicit Tester(const Table& of) : table(of) {}

  // The variables in two slots. If no z-score is what is needed, p_score is given as infinite.
  Outcome test(const ZForMeasurements& prepared, const Residuals& residuals, const Pair& slots,
               const NeededZ& needed);
  // The triple on exactly its complete samples, with z-scores of at most `cap`.
  Outcome test(const Query& query, double cap = HUGE_VAL);
  const Values& scores() const { return z_scores.z; }  // of its contrasts, after that test

  // Valid until the next call of any method.
  const ZForMeasurements& prepare(const Query& query);
  // Fills slots 0 and 1 of `pair` with X and Y, unless there is an obstacle.
  Obstacle fit_pair(const Query& query);
  const ZForMeasurements& latest() const { return *prepared_; }  // for that pair

  const Table& table;
  Residuals pair;
  ZScores z_scores;
  LatestSpan latest_span;
  Residuals::Scratch scratch;

 private:
  // After the terms and their first z-scores.
  Outcome settle(const ZForMeasurements& prepared, const Query& query, double cap);

  std::optional<ZForMeasurements> prepared_;
  Terms terms_;
};

}  // namespace trim::score
