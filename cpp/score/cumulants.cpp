#include "score/cumulants.hpp"

#include <algorithm>

namespace trim::score {
namespace {

constexpr double kHeadroom = 1.3;  // for the later steps of a search

// Of x, x^3 and so on in tanh x, which follow from tanh' = 1 - tanh^2.
constexpr std::array<double, kPowers> kTanh = [] {
  std::array<double, kPowers> series{1};
  for (std::size_t k = 1; k < kPowers; ++k) {
    for (std::size_t j = 0; j < k; ++j) series[k] -= series[j] * series[k - 1 - j];
    series[k] /= static_cast<double>(2 * k + 1);
  }
  return series;
}();

}  // namespace

void FlipCumulants::split(double most_t) {
  most_t_ = most_t;
  small_ = simd().power_sums(terms_, most_t, n_, large_.get());
  std::fill_n(&large_[small_.large], kPack, 0.0);
  auto cut_off = static_cast<double>(small_.large);
  for (double& sum : small_.even) sum -= cut_off *= kSeriesReach * kSeriesReach;
}

Cumulants FlipCumulants::at(double t) {
  if (t > most_t_) split(kHeadroom * t);
  const double square = (t / most_t_) * (t / most_t_);
  double value = 0, slope = 0, curvature = 0;
  for (std::size_t k = kPowers; k-- > 0;) {
    const double term = kTanh[k] * small_.even[k], degree = static_cast<double>(2 * k + 2);
    value = (value + term / degree) * square;
    slope = (slope + term) * square;
    curvature = (curvature + term * (degree - 1)) * square;
  }
  const Cumulants large = simd().flip_cumulants(large_.get(), t, padded(small_.large));
  return {large.value + value, large.slope + slope / t, large.curvature + curvature / (t * t)};
}

}  // namespace trim::score
