// The score test of counts, for one triple at a time.
#pragma once

#include <optional>

#include "counts/frame.hpp"

namespace trim::counts {

using score::Outcome;
using score::Query;

// The rates of two genes, relative to their means.
struct Rates {
  explicit Rates(const PairSums& sums);

  double variance_x, variance_y;  // at least their standard errors
  double r;
  double weight;

  double spread() const;  // the product of their standard deviations
};

// One for each thread.
class Tester {
 public:
  explicit Tester(const Table& table) : table_(table) {}

  // Fills `out`, unless there is an obstacle.
  Obstacle deviations(const Frame& frame, const MeanModel& model, std::size_t gene,
                      const DeviationView& out);

  // If the p-value is surely above `level`, it is given as infinite, and no z-scores are set.
  Outcome test(const Frame& frame, const Query& query, const DeviationView& x,
               const DeviationView& y, double level);
  Outcome test(const Query& query);
  const Values& scores() const { return scores_; }  // of its contrasts, after that test

  // Valid until it is next called for another regulator.
  const Frame& frame_of(const Query& query);
  // Fills slots 0 and 1 of `pair` with X and Y, unless there is an obstacle.
  Obstacle fit_pair(const Query& query);

  // Fills `weights` and `terms`, and returns the variance of a term of weight 1.
  double make_terms(const Frame& frame, const Rates& rates, const DeviationView& x,
                    const DeviationView& y);

  // The frame's contrasts, made orthogonal to the covariates under these weights.
  std::vector<Values> contrasts(const Frame& frame, const double* under);

  // The z-scores of the last rows of `tested`, which stand for the frame's contrasts, against the
  // terms. A term of weight 1 is worth `precision` exact cells. Empty if p is surely above `level`.
  Values z_scores(const Frame& frame, const Basis& tested, double variance, double precision,
                  double level);

  const Table& table() const { return table_; }

  Fitter fitter;
  Deviations pair;
  double* weights = nullptr;
  double* terms = nullptr;  // times their weights

  void reserve(const Frame& frame);

 private:
  void weigh_groups(const Frame& frame, double precision);
  Moments sum_groups(const Frame& frame, double* products) const;
  double pooled_weight(const Frame& frame, const Basis& tested);

  const Table& table_;
  std::optional<Frame> frame_;
  AlignedBuffer<double> storage_;
  double* products_ = nullptr;
  Values coefficients_, masses_, scores_;
};

}  // namespace trim::counts
