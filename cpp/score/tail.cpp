#include "score/tail.hpp"

#include <algorithm>
#include <array>

namespace trim::score {
namespace {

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
  const ScoreKernels& kernel = simd();
  double t = sum / squares;
  Cumulants k = kernel.flip_cumulants(terms, t, n);
  // The saddlepoint of the largest possible sum is infinite.
  sum = std::min(sum, 0.99 * k.reach);
  // The slope is concave, so Newton's method approaches from below.
  double step = (sum - k.slope) / k.curvature;
  for (int i = 0; i < 50 && step > 3e-4 * t; ++i) {
    t += step;
    k = kernel.flip_cumulants(terms, t, n);
    step = (sum - k.slope) / k.curvature;
  }
  // The last step is so short that a parabola serves for it.
  step = std::max(step, 0.0);
  const double root = std::sqrt(2 * (t * sum - k.value) + step * step * k.curvature);
  return root + std::log((t + step) * std::sqrt(k.curvature) / root) / root;
}

}  // namespace

double under_envelope(double z) {
  return bisect([z](double normal) { return envelope(normal) < z; });
}

double flip_z(const double* terms, std::size_t count, const Moments& moments) {
  const double normal = std::abs(normal_z(moments));
  double z = normal;
  if (normal > kNormalUpTo) {
    z = saddlepoint_z(terms, padded(count), std::abs(moments.sum), moments.squares);
  }
  return std::copysign(std::min({envelope(normal), z, largest_z(count)}), moments.sum);
}

double two_sided_p(double z) { return std::erfc(std::abs(z) * 0.70710678118654752); }

double two_sided_z(double p) {
  return bisect([p](double z) { return two_sided_p(z) > p; });
}

}  // namespace trim::score
