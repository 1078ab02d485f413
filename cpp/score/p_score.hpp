// From the z-scores of a triple's contrasts to its p-value.
#pragma once

#include "score/dependence.hpp"

namespace trim::score {

// By how much a z-score shrinks for the regressors fitted to X and Y.
double shrinkage(const Dependence& dependence, double regressors, double samples,
                 const Memories& memories);

// The smallest of the contrasts' p-values, each divided by its share.
double p_score(const std::vector<Contrast>& contrasts, const Values& z);
// Sets the outcome's trend, bend, level and p_score.
void conclude(const std::vector<Contrast>& contrasts, const Values& z, Outcome& outcome);

}  // namespace trim::score
