// Where a count stands in the distribution that its cell's depth and covariates give it.
#pragma once

namespace trim::counts {

// The chances of a smaller count, and of one that is no larger.
struct Standing {
  double below, up_to;
};

// In the negative binomial distribution whose variance is mean + variance * mean^2.
Standing standing_of(double count, double mean, double variance);

// For a chance that is kept 1e-7 away from 0 and 1.
double normal_quantile(double chance);

// The mean of cos(waves * pi * u) over that range of u.
double mean_cosine(const Standing& standing, int waves);

}  // namespace trim::counts
