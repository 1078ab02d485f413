#include "score/tail.hpp"

#include <algorithm>
#include <array>

#include "score/cumulants.hpp"

namespace trim::score {
namespace {

constexpr double kMostSkew = 0.5;

// The last value from 0 to 40 at which `holds` is true.
template <class Condition>
double bisect(Condition holds) {
  double low = 0, high = 40;
  for (int i = 0; i < 50; ++i) {
    const double middle = (low + high) / 2;
    (holds(middle) ? low : high) = middle;
  }
  return low;
}

// All signs agree with a chance of 2 / 2^count, so no p-value is smaller.
double largest_z(std::size_t count) {
  static const auto table = [] {
    std::array<double, 64> found{};
    for (std::size_t n = 0; n < found.size(); ++n) {
      found[n] = two_sided_z(std::ldexp(2.0, -static_cast<int>(n)));
    }
    return found;
  }();
  return count < table.size() ? table[count] : HUGE_VAL;
}

// Barndorff-Nielsen's r*, for a positive sum.
double saddlepoint_z(const double* terms, std::size_t n, double sum, double squares) {
  FlipCumulants cumulants(terms, n);
  double t = sum / squares;
  Cumulants k = cumulants.at(t);
  // The saddlepoint of the largest possible sum is infinite.
  sum = std::min(sum, 0.99 * cumulants.reach());
  // The slope is concave, so Newton's method approaches from below.
  double step = (sum - k.slope) / k.curvature;
  for (int i = 0; i < 50 && step > 3e-4 * t; ++i) {
    t += step;
    k = cumulants.at(t);
    step = (sum - k.slope) / k.curvature;
  }
  // The last step is so short that a parabola serves for it.
  step = std::max(step, 0.0);
  const double root = std::sqrt(2 * (t * sum - k.value) + step * step * k.curvature);
  return root + std::log((t + step) * std::sqrt(k.curvature) / root) / root;
}

// For a positive sum, from its z-scores by its own squares and by the variance of shuffled terms.
double unskewed(double own, double shuffled, double skew) {
  // Hall's transformation. A sum and its own standard error rise together if the terms have a long
  // right tail, so a small z-score is common and a large one rare.
  const double g = std::clamp(skew, -kMostSkew, kMostSkew);
  const double hall = std::max(own + g * own * own / 3 + g * g * own * own * own / 27 + g / 6, 0.0);
  // On the short side it levels off. There the shuffled z-score, which is never flattered by a few
  // samples with small terms, can vouch for more.
  return g < 0 ? std::max(hall, std::min(own, shuffled)) : hall;
}

// The continued fraction of the incomplete beta function, from its last term to its first. It
// converges fast for x below (a + 1) / (a + b + 2).
double beta_fraction(double x, double a, double b) {
  double rest = 1;
  for (double m = 60; m > 0; --m) {
    rest = 1 + m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m)) / rest;
    rest = 1 - (a + m - 1) * (a + b + m - 1) * x / ((a + 2 * m - 2) * (a + 2 * m - 1)) / rest;
  }
  return 1 / rest;
}

// Two-sided, for few degrees of freedom.
double student_p(double t, double freedom) {
  const double a = freedom / 2, x = freedom / (freedom + t * t);
  const double front =
      std::pow(x, a) * std::sqrt((1 - x) / kPi) * std::tgamma(a + 0.5) / std::tgamma(a);
  return x < (a + 1) / (a + 2.5) ? front * beta_fraction(x, a, 0.5) / a
                                 : 1 - 2 * front * beta_fraction(1 - x, 0.5, a);
}

}  // namespace

double student_z(double t, double freedom) {
  if (freedom < 30) return std::copysign(two_sided_z(student_p(t, freedom)), t);
  // Hill's expansion, whose first correction is enough here.
  const double a = freedom - 0.5, y = a * std::log1p(t * t / freedom);
  return std::copysign(std::sqrt(y) * (1 + (y + 3) / (48 * a * a + 0.8 * y * y)), t);
}

double under_envelope(double z) {
  return bisect([z](double normal) { return envelope(normal) < z; });
}

Shuffled::Shuffled(const double* terms, const double* contrast, std::size_t n) {
  const ScoreKernels& kernel = simd();
  const auto samples = static_cast<double>(n);
  variance =
      kernel.dot(terms, terms, padded(n)) * kernel.dot(contrast, contrast, padded(n)) / samples;
  const double third = kernel.cubes(terms, padded(n)) * kernel.cubes(contrast, padded(n)) / samples;
  skew = variance > 0 ? third / (variance * std::sqrt(variance)) : 0;
}

double flip_z(const double* terms, std::size_t count, const Moments& moments,
              const Shuffled& shuffled) {
  const double normal = std::abs(normal_z(moments));
  double z = normal;
  if (normal > kNormalUpTo) {
    z = saddlepoint_z(terms, padded(count), std::abs(moments.sum), moments.squares);
  }
  if (shuffled.skew != 0) {
    const double skew = moments.sum > 0 ? shuffled.skew : -shuffled.skew;
    z = unskewed(z, std::abs(moments.sum) / std::sqrt(shuffled.variance), skew);
  }
  return std::copysign(std::min({envelope(normal), z, largest_z(count)}), moments.sum);
}

// With terms of length 1 whose fourth powers sum to k, K(t) >= t^2 / 2 - k t^4 / 12 and
// K'(t) >= t - k t^3 / 3. The second bounds the saddlepoint, the first then bounds the root, and
// the correction of the root is never positive.
double most_flip_z(const double* terms, std::size_t count, const Moments& moments) {
  const double z = std::abs(normal_z(moments));
  if (z <= kNormalUpTo) return z;
  const double k = simd().fourth_powers(terms, padded(count)) / (moments.squares * moments.squares);
  const double t = z * (1 + 0.75 * k * z * z);
  if (t - k * t * t * t / 3 < z) return envelope(z);
  return std::min(std::sqrt(z * z + k * t * t * t * t / 6) + 1e-4, envelope(z));
}

double two_sided_p(double z) { return std::erfc(std::abs(z) * 0.70710678118654752); }

double two_sided_z(double p) {
  return bisect([p](double z) { return two_sided_p(z) > p; });
}

}  // namespace trim::score
