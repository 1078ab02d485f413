// The ways in which a correlation can change along Z.
#pragma once

#include "score/axis.hpp"
#include "score/span.hpp"

namespace trim::score {

struct Contrast {
  Values weights;  // of each sample
  double share;    // of the false positives; the shares sum to 1
  bool bend;
  std::int32_t level;  // the category that it sets against the rest, or -1
};

// The trend and the bend of a number, or each category against the rest. `masses` is null or says
// how much each sample counts towards the ranks.
std::vector<Contrast> contrasts_along(const Axis& axis, const double* masses);

// Makes the contrasts orthogonal to the span, and the bend to the trend. Those that the span
// explains are dropped, and all of them with the trend.
void orthogonalise(std::vector<Contrast>& contrasts, const Span& span);

// Of the contrasts' z-scores, that of one category against the rest; NaN if it has none.
double level_score(const Axis& axis, const std::vector<Contrast>& contrasts, const Values& z,
                   std::int32_t level);

}  // namespace trim::score
