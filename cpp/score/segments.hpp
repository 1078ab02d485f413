// Cuts a profile into intervals, and describes them: the effect and the entropic score.
#pragma once

#include "score/arrays.hpp"

namespace trim::score {

enum class Effect : std::int32_t { kPositive, kNegative, kNonMonotonic, kFlat };

// The leaves of a regression tree with up to `splits` cuts: the first bin of each, and the number
// of bins.
Indices cut_profile(const Values& profile, const Values& weights, std::size_t splits);

// The tree spends a spare cut on noise, so a small reversal does not count.
Effect effect_of(const Values& levels, const Values& weights);

// -ln of the sum of the squared shares of a grid's cells, over ln of their number. The grid spans
// the range of these rows.
double grid_entropy(const double* x, const double* y, const Indices& rows, std::size_t side);

}  // namespace trim::score
