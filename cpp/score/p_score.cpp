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

double shrinkage(const Dependence& dependence, double regressors, double samples,
                 const Memories& memories) {
  const double left = dependence.freedom_left(regressors, samples, memories);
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

}  // namespace trim::score
