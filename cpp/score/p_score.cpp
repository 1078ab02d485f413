#include "score/p_score.hpp"

#include <algorithm>
#include <cfloat>

namespace trim::score {
namespace {

// The trend, or the level that stands out most.
std::size_t leading_contrast(const std::vector<Contrast>& contrasts, const Values& z) {
  std::size_t best = 0;
  for (std::size_t k = 1; k < z.size(); ++k) {
    if (!contrasts[k].bend && std::abs(z[k]) > std::abs(z[best])) best = k;
  }
  return best;
}

}  // namespace

double ZScores::approximate(const PreparedZ& prepared, TermsView terms) {
  const ScoreKernels& kernel = simd();
  const Dependence& dependence = *prepared.dependence;
  const std::size_t count = prepared.contrasts.size(), n = padded(prepared.size());
  products_ = storage_.reserve(count * n);
  z.resize(count);
  moments_.resize(count);
  const auto [values, mask] = dependence.centre(terms, scratch);
  dependence.measure(values, scratch);
  const double present = mask != nullptr ? kernel.dot(mask, mask, n) : 0;
  double largest = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const double* weights = prepared.contrasts[k].weights.data();
    const double mean = mask != nullptr ? kernel.dot(weights, mask, n) / present : 0;
    double* products = products_ + k * n;
    moments_[k] = dependence.sum_units(products, kernel.weigh(values, weights, mean, n, products));
    z[k] = dependence.first_z(k, moments_[k], 1, scratch);
    largest = std::max(largest, std::abs(z[k]));
  }
  return largest;
}

void ZScores::settle(const PreparedZ& prepared, double shrink, double cap) {
  for (std::size_t k = 0; k < z.size(); ++k) {
    const double* products = products_ + k * padded(prepared.size());
    z[k] = std::clamp(prepared.dependence->tail_z(z[k], products, moments_[k]) * shrink, -cap, cap);
  }
}

double shrinkage(const Dependence& dependence, std::size_t regressors, double samples,
                 const Memories& memories) {
  const double left = dependence.freedom_left(static_cast<double>(regressors), samples, memories);
  return std::sqrt(std::max(left, 0.1));
}

double p_score(const std::vector<Contrast>& contrasts, const Values& z) {
  const std::size_t best = leading_contrast(contrasts, z);
  double p = 1;
  // With a third of the trend's share, the bend must be the larger to matter.
  if (contrasts.back().bend && std::abs(z.back()) > std::abs(z[best])) {
    p = two_sided_p(z.back()) / contrasts.back().share;
  }
  return std::clamp(std::min(p, two_sided_p(z[best]) / contrasts[best].share), DBL_MIN, 1.0);
}

void conclude(const std::vector<Contrast>& contrasts, const Values& z, Outcome& outcome) {
  const std::size_t best = leading_contrast(contrasts, z);
  outcome.trend = z[best];
  outcome.level = contrasts[best].level;
  if (contrasts.back().bend) outcome.bend = z.back();
  outcome.p_score = p_score(contrasts, z);
}

double needed_z(double threshold, double share) {
  return threshold >= 1 ? 0 : under_envelope(two_sided_z(threshold * share)) * (1 - 1e-9);
}

}  // namespace trim::score
