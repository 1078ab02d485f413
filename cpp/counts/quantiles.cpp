#include "counts/quantiles.hpp"

#include <algorithm>
#include <cmath>

namespace trim::counts {
namespace {

constexpr double kLargestSummed = 200;

double normal_chance(double z) { return std::erfc(-z * 0.70710678118654752) / 2; }

// The cube root of a gamma variable is nearly normal (Wilson and Hilferty, 1931).
double gamma_chance(double value, double mean, double relative_variance) {
  const double spread = relative_variance / 9;
  return normal_chance((std::cbrt(std::max(value, 0.0) / mean) - 1 + spread) / std::sqrt(spread));
}

}  // namespace

Standing standing_of(double count, double mean, double variance) {
  if (count > kLargestSummed) {
    const double relative = variance + 1 / mean;
    return {gamma_chance(count - 0.5, mean, relative), gamma_chance(count + 0.5, mean, relative)};
  }
  const double ratio = mean / (1 + variance * mean);
  double below = 0, chance = std::exp(-std::log1p(variance * mean) / variance);
  for (double k = 0; k < count; ++k) {
    below += chance;
    chance *= ratio * (1 + variance * k) / (k + 1);
  }
  return {below, below + chance};
}

double normal_quantile(double chance) {
  constexpr double kRootTwoPi = 2.5066282746310005;
  const double tail = std::max(std::min(chance, 1 - chance), 1e-7);
  // A start within 0.003 (Abramowitz and Stegun, 26.2.22), and one step of Halley's method.
  const double t = std::sqrt(-2 * std::log(tail));
  double z = (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t)) - t;
  const double step = (normal_chance(z) - tail) * kRootTwoPi * std::exp(z * z / 2);
  z -= step / (1 + z * step / 2);
  return chance < 0.5 ? z : -z;
}

double mean_cosine(const Standing& standing, int waves) {
  const double frequency = 3.14159265358979323846 * waves;
  const double half = frequency * (standing.up_to - standing.below) / 2;
  return std::cos(frequency * standing.below + half) * (half > 1e-8 ? std::sin(half) / half : 1);
}

}  // namespace trim::counts
