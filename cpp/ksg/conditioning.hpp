// Makes raw values fit for neighbour searches: centred, of order one, and free of ties.
#pragma once

#include <cstdint>
#include <vector>

#include "base/sort.hpp"

namespace trim {

// The largest move of a tied value, relative to the larger of its conditioned size and 1.
inline constexpr double kJitter = 1e-9;
// The same for float32, in which kJitter would vanish. It breaks each tie in the same direction.
inline constexpr double kFloatJitter = 1e-4;

// Subtracts the median and divides by a typical deviation from it, in place and keeping the order.
// Both are robust, so that one huge value cannot drown the others in jitter.
void centre(std::vector<Ranked>& sorted);

// Whether distances can tie: some values are equal, or many are evenly spaced, as ranks are.
bool needs_jitter(const std::vector<Ranked>& sorted);

// A centred value after a jitter, whose direction depends on the key and the sample alone.
double jittered(const Ranked& item, std::uint64_t key, double size);

// The share of pairs of unequal centred values that float32 could confuse, by rounding or, if the
// variable is `tied`, by its jitter. 1 if float32 is unfit for the variable altogether.
double float_collision_rate(const std::vector<Ranked>& sorted, bool tied);

}  // namespace trim
