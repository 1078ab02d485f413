// How the correlation of two rates runs along Z.
#pragma once

#include "counts/tester.hpp"
#include "score/intervals.hpp"

namespace trim::counts {

// As for measurements, but the noisier the counts, the fewer the bins.
score::Profile describe(const Query& query, std::int32_t level, const score::Binning& binning,
                        bool band, Tester& tester);

}  // namespace trim::counts
