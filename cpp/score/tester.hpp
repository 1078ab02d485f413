// The score test of one triple at a time, in float64.
#pragma once

#include "score/evidence.hpp"
#include "score/residuals.hpp"

namespace trim::score {

// A triple on exactly its complete samples. Slots 0 and 1 of the residuals are X and Y.
struct Single {
  const Frame& frame;
  const Residuals& residuals;
  Obstacle obstacle;  // if there is one, the residuals are unset
};

// The normal z-score that each contrast needs for a p-value of `level`, before any shrinkage.
Values needed_z(const Frame& frame, double level);

// One for each thread.
class Tester {
 public:
  explicit Tester(const Table& table) : table_(table) {}

  // The variables in two slots. If the p-value is surely too large for `needed`, it is given as
  // infinite, and no z-scores are set.
  Outcome test(const Frame& frame, const Residuals& residuals, std::size_t a, std::size_t b,
               const Values& needed);

  // The triple on exactly its complete samples.
  Outcome test(const Query& query);
  const Values& scores() const { return evidence.z; }  // of its contrasts, after that test

  // Both are valid until the next call of any method.
  const Frame& frame_of(const Query& query);
  Single single(const Query& query);

  const Table& table() const { return table_; }

  FrameCache cache;
  Residuals::Scratch scratch;
  Evidence evidence;

 private:
  // Both leave the normal z-scores in `evidence`, and return the largest.
  double approximate(const Frame& frame, const double* x, const double* y, Outcome& outcome);
  double approximate_with_gaps(const Frame& frame, const Residuals& residuals, std::size_t a,
                               std::size_t b, Outcome& outcome);
  double weigh_terms(const Frame& frame, double* terms, const double* mask, double r);
  void settle(const Frame& frame, double cap, Outcome& outcome);
  Outcome test_alone(const Query& query, double cap);

  const Table& table_;
  std::optional<Frame> frame_;
  Residuals pair_;
  AlignedBuffer<double> terms_, mask_;
};

}  // namespace trim::score
