// A curve is no modulation, in counts too.
#pragma once

#include "counts/tester.hpp"

namespace trim::counts {

// Large if the log mean of either end is a curve in the other's count plus a curve in Z. NaN if
// there is no test.
double p_additive(const Query& query, Tester& tester);

}  // namespace trim::counts
