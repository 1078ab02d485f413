// Makes raw values fit for neighbour searches: centred, of order one, and free of ties.
#pragma once

#include <cstdint>
#include <vector>

#include "trim/sort.hpp"

namespace trim {

// The largest move of a tied value, relative to the larger of its conditioned size and 1.
inline constexpr double kJitter = 1e-9;

// Subtracts the median and divides by a typical deviation from it, in place and keeping the order.
// Both are robust, so that one huge value cannot drown the others in jitter.
void centre(std::vector<Ranked>& sorted);

// Whether distances can tie: some values are equal, or many are evenly spaced, as ranks are.
bool needs_jitter(const std::vector<Ranked>& sorted);

// A centred value after its jitter, which depends on the key and the sample alone.
double jittered(const Ranked& item, std::uint64_t key);

// The expected number of other samples that float32 cannot tell from a sample, per other sample.
// 1 where rounding to float32 would matter everywhere.
double float_collision_rate(const std::vector<Ranked>& sorted);

}  // namespace trim
