#include "resampling/copula.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace trim {
namespace {

// Keeps the transform finite where X and Y have the same ranks.
constexpr double kLargestCorrelation = 1 - 1e-6;

template <class Sample, class Covariate>
double fisher(const double* x, const double* y, std::uint32_t n, Sample sample, Covariate z) {
  double sx = 0, sy = 0, sz = 0, xx = 0, yy = 0, zz = 0, xy = 0, xz = 0, yz = 0;
  for (std::uint32_t i = 0; i < n; ++i) {
    const double a = x[sample(i)], b = y[sample(i)], c = z(i);
    sx += a, sy += b, sz += c;
    xx += a * a, yy += b * b, zz += c * c;
    xy += a * b, xz += a * c, yz += b * c;
  }
  const double floor_x = 1e-11 * xx, floor_y = 1e-11 * yy, share = 1.0 / n;
  xx -= sx * sx * share, yy -= sy * sy * share, zz -= sz * sz * share;
  xy -= sx * sy * share, xz -= sx * sz * share, yz -= sy * sz * share;
  if (zz > 0) xx -= xz * xz / zz, yy -= yz * yz / zz, xy -= xz * yz / zz;
  if (xx <= floor_x || yy <= floor_y) return 0;
  const double r = std::clamp(xy / std::sqrt(xx * yy), -kLargestCorrelation, kLargestCorrelation);
  return std::log((1 + r) / (1 - r)) / 2;
}

}  // namespace

std::vector<double> normal_quantiles(std::uint32_t n) {
  // Newton's method from the centre outwards. The lower half of the distribution function is
  // convex, so from the previous quantile it converges without overshooting.
  constexpr double kRootTwoPi = 2.5066282746310005, kRootHalf = 0.70710678118654752;
  std::vector<double> quantiles(n);
  double q = 0;
  for (std::uint32_t i = n / 2; i-- > 0;) {
    const double p = (i + 1.0) / (n + 1.0);
    for (double step = 1; step > 1e-8; q -= step) {
      step = (std::erfc(-q * kRootHalf) / 2 - p) * kRootTwoPi * std::exp(q * q / 2);
    }
    quantiles[i] = q;
    quantiles[n - 1 - i] = -q;
  }
  return quantiles;
}

void normal_scores(const std::vector<Ranked>& sorted, const double* quantiles, double* scores) {
  for (std::size_t begin = 0, end = 0; begin < sorted.size(); begin = end) {
    while (end < sorted.size() && sorted[end].value == sorted[begin].value) ++end;
    const double score = end - begin == 1
                             ? quantiles[begin]
                             : std::accumulate(quantiles + begin, quantiles + end, 0.0) /
                                   static_cast<double>(end - begin);
    for (std::size_t i = begin; i < end; ++i) scores[sorted[i].index] = score;
  }
}

double fisher_correlation(const double* x, const double* y, const std::uint32_t* members,
                          const double* z, std::uint32_t n) {
  if (members == nullptr) {
    return fisher(x, y, n, [](std::uint32_t i) { return i; }, [](std::uint32_t) { return 0.0; });
  }
  return fisher(
      x, y, n, [=](std::uint32_t i) { return members[i]; }, [=](std::uint32_t i) { return z[i]; });
}

double gaussian_information(double fisher) { return std::log(std::cosh(fisher)); }

}  // namespace trim
