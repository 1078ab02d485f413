// The Gaussian-copula estimator: correlations of normal scores.
#pragma once

#include <cstdint>
#include <vector>

#include "base/sort.hpp"

namespace trim {

// The standard normal quantiles of 1 / (n + 1) ... n / (n + 1).
std::vector<double> normal_quantiles(std::uint32_t n);

// Writes each item's quantile to scores[item.index]; tied items share their mean.
void normal_scores(const std::vector<Ranked>& sorted, const double* quantiles, double* scores);

// The Fisher transform of the correlation of x and y over members[0 .. n), after regressing both
// on z[0 .. n). With null `members` and `z`, of the plain correlation of the first n values.
// 0 if either variable is constant.
double fisher_correlation(const double* x, const double* y, const std::uint32_t* members,
                          const double* z, std::uint32_t n);

// -ln(1 - r^2) / 2, from the Fisher transform of r.
double gaussian_information(double fisher);

}  // namespace trim
