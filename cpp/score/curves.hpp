// A curve is no modulation: if Y = f(X) + noise and Z only moves X, the correlation changes too.
#pragma once

#include "score/tester.hpp"

namespace trim::score {

// Large if either end is a curve in the other plus a curve in Z. NaN if there is no test.
double p_additive(const Query& query, Tester& tester);

}  // namespace trim::score
