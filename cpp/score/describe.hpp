// How the correlation of a triple runs along Z: its profile, intervals and entropic score.
#pragma once

#include "score/segments.hpp"
#include "score/tester.hpp"

namespace trim::score {

struct Binning {
  std::uint32_t bins;  // 0 chooses by the number of samples
  std::uint32_t splits;
};

struct Description {
  double r_low, r_high, s, z_low, z_high;
  std::int32_t effect;  // -1, and the others NaN, if the triple has no test
};

struct Profile {
  Description description;
  Indices rows, z_rows;  // the complete samples, in the order of Z
  Indices starts;        // of each bin in that order, and at last their number
  Values r, low, high;   // in each bin, and if asked for its 95% band
  Indices bounds;        // the first bin of each interval, and at last their number
  Values levels;         // the correlation in each interval
};

// Where up to this many bins begin in the order of the axis, and at last its size.
Indices bin_starts(const Axis& axis, std::size_t bins);
// The paper's number of bins for n samples, which is also the side of the entropic score's grid.
std::size_t grid_side(std::size_t n);

// Bins never part equal values of Z, and each category is a bin and an interval. For a category,
// the description sets `level` against the rest.
Profile describe(const Query& query, std::int32_t level, const Binning& binning, bool band,
                 Tester& tester);

}  // namespace trim::score
