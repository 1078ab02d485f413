// From the terms of a triple to the z-scores of its contrasts, and from those to its p-value.
#pragma once

#include "score/prepared_z.hpp"

namespace trim::score {

// One for each thread.
class ZScores {
 public:
  // Takes the first z-score of each contrast, and returns the largest size. The contrasts are
  // centred within the mask of the terms.
  double approximate(const PreparedZ& prepared, TermsView terms);
  // After `approximate`: the final z-score of each contrast, times `shrink` and at most `cap`.
  void settle(const PreparedZ& prepared, double shrink, double cap);

  Values z;
  Dependence::Scratch scratch;

 private:
  std::vector<Moments> moments_;
  AlignedBuffer<double> storage_;
  double* products_ = nullptr;  // a row for each contrast
};

// By how much a z-score shrinks for the regressors fitted to X and Y.
double shrinkage(const Dependence& dependence, std::size_t regressors, double samples,
                 const Memories& memories);

// The smallest of the contrasts' p-values, each divided by its share.
double p_score(const std::vector<Contrast>& contrasts, const Values& z);
// Sets the outcome's trend, bend, level and p_score.
void conclude(const std::vector<Contrast>& contrasts, const Values& z, Outcome& outcome);

// The first z-score that a contrast with this share needs for a p_score of `threshold`.
double needed_z(double threshold, double share);

}  // namespace trim::score
