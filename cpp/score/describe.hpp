// How the correlation of a triple's residuals runs along Z.
#pragma once

#include "score/intervals.hpp"
#include "score/tester.hpp"

namespace trim::score {

Profile describe(const Query& query, std::int32_t level, const Binning& binning, bool band,
                 Tester& tester);

}  // namespace trim::score
