// The tail of a sum whose terms have random signs.
#pragma once

#include <algorithm>
#include <cmath>

#include "score/arrays.hpp"

namespace trim::score {

// Up to this z-score the normal distribution serves: here its first correction changes sign.
inline constexpr double kNormalUpTo = 1.7320508075688772;

inline double normal_z(const Moments& moments) {
  return moments.squares > 0 ? moments.sum / std::sqrt(moments.squares) : 0;
}

// No z-score is reported above the envelope of its normal approximation. The cap is rarely met, and
// lets a screen on the normal z-score miss nothing.
inline double envelope(double normal) { return normal * (1 + normal * normal / 40); }
// The normal z-score whose envelope is z, rounded down.
double under_envelope(double z);

// Of sum(terms * contrast), if any term could be at any of the n samples. Where the edges of a pool
// share a factor, its terms are as skewed as that factor's square.
struct Shuffled {
  Shuffled() = default;
  Shuffled(const double* terms, const double* contrast, std::size_t n);

  double variance = 0, skew = 0;
};

// The signed z-score of the sum of `count` terms, by the saddlepoint. They are padded with zeros.
double flip_z(const double* terms, std::size_t count, const Moments& moments,
              const Shuffled& shuffled = {});
// A size that it cannot exceed without a skew, at a tenth of the cost.
double most_flip_z(const double* terms, std::size_t count, const Moments& moments);
// The same for terms that rounding may have moved across kNormalUpTo, where the z-score jumps.
inline double most_nearby_z(const double* terms, std::size_t count, const Moments& moments) {
  return std::max(most_flip_z(terms, count, moments), 1.1 * kNormalUpTo);
}

// The z-score with the p-value of Student's t.
double student_z(double t, double freedom);

double two_sided_p(double z);
// Its inverse, rounded down.
double two_sided_z(double p);

}  // namespace trim::score
