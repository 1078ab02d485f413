#include "score/intervals.hpp"

#include <algorithm>
#include <cmath>

namespace trim::score {
namespace {

constexpr double kNegligibleReversal = 0.1;  // as a share of the variation between the intervals
// More bins than this make the ends of a profile too noisy to quote.
constexpr std::size_t kMostBins = 20;

struct Pool {
  double height, weight;

  // Returns the rise in squared error.
  double absorb(const Pool& other) {
    const double gap = other.height - height, share = other.weight / (weight + other.weight);
    const double cost = gap * gap * weight * share;
    height += gap * share;
    weight += other.weight;
    return cost;
  }
};

// The squared error of the best fit that only rises (sign 1), only falls (-1) or is flat (0).
double misfit(const Values& heights, const Values& weights, double sign) {
  std::vector<Pool> pools;
  double error = 0;
  for (std::size_t i = 0; i < heights.size(); ++i) {
    Pool pool{heights[i], weights[i]};
    for (; !pools.empty() && sign * pools.back().height >= sign * pool.height; pools.pop_back()) {
      error += pool.absorb(pools.back());
    }
    pools.push_back(pool);
  }
  return error;
}

// The row and the column of each sample.
std::vector<std::array<std::int32_t, 2>> grid_cells(const double* x, const double* y,
                                                    const Indices& samples, std::size_t side) {
  std::vector<std::array<double, 2>> halves(samples.size());  // whose range cannot overflow
  double low[2] = {HUGE_VAL, HUGE_VAL}, range[2] = {-HUGE_VAL, -HUGE_VAL};
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const std::array<double, 2> own = halves[i] = {x[samples[i]] / 2, y[samples[i]] / 2};
    for (std::size_t v = 0; v < 2; ++v) {
      low[v] = low[v] < own[v] ? low[v] : own[v];
      range[v] = range[v] > own[v] ? range[v] : own[v];
    }
  }
  for (std::size_t v = 0; v < 2; ++v) range[v] = range[v] > low[v] ? range[v] - low[v] : 1;
  std::vector<std::array<std::int32_t, 2>> cells(samples.size());
  const auto count = static_cast<double>(side);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    for (std::size_t v = 0; v < 2; ++v) {
      const double place = (halves[i][v] - low[v]) / range[v] * count;
      cells[i][v] = static_cast<std::int32_t>(place < count - 1 ? place : count - 1);
    }
  }
  return cells;
}

// The paper's number of bins for n samples, which is also the side of the entropic score's grid.
std::size_t grid_side(std::size_t n) {
  return std::max({std::size_t{3}, std::min<std::size_t>(n / 30, 100), n / 100});
}

Indices between(const Axis& axis, std::uint32_t begin, std::uint32_t end) {
  return {axis.order.begin() + begin, axis.order.begin() + end};
}

// The members of all other levels, and then those of this one.
std::vector<Indices> against_the_rest(const Axis& axis, std::int32_t level) {
  const auto found = std::lower_bound(axis.values.begin(), axis.values.end() - 1, level);
  const auto value = static_cast<std::size_t>(found - axis.values.begin());
  Indices rest = axis.order;
  rest.erase(rest.begin() + axis.starts[value], rest.begin() + axis.starts[value + 1]);
  return {std::move(rest), between(axis, axis.starts[value], axis.starts[value + 1])};
}

// Halfway between the values on both sides of a place in the order.
double cut_at(const Axis& axis, std::uint32_t place) {
  const auto above = std::lower_bound(axis.starts.begin(), axis.starts.end(), place);
  const auto value = static_cast<std::size_t>(above - axis.starts.begin());
  return axis.values[value - 1] / 2 + axis.values[value] / 2;
}

}  // namespace

std::size_t default_bins(std::size_t n) { return std::min(grid_side(n), kMostBins); }

Indices bin_starts(const Axis& axis, std::size_t bins) {
  if (axis.categorical || axis.distinct() == 2) return axis.starts;
  const std::size_t n = axis.size(), least = std::max<std::size_t>(5, n / bins / 3);
  Indices starts{0};
  const auto offer = [&](std::uint32_t cut) {
    if (cut >= starts.back() + least && cut + least <= n) starts.push_back(cut);
  };
  if (axis.distinct() <= bins) {
    for (const std::uint32_t cut : axis.starts) offer(cut);
  } else {
    for (std::size_t b = 1; b < bins; ++b) {
      const std::size_t even = b * n / bins;
      const auto above = std::upper_bound(axis.starts.begin(), axis.starts.end(), even);
      offer(even - above[-1] <= *above - even ? above[-1] : *above);
    }
  }
  starts.push_back(static_cast<std::uint32_t>(n));
  return starts;
}

Thirds thirds_of(const Axis& axis, std::int32_t level) {
  if (axis.categorical) {
    std::vector<Indices> sides = against_the_rest(axis, level);
    return {std::move(sides[0]), {}, std::move(sides[1])};
  }
  // Six times the share of the samples below the middle of a value, times their number.
  const auto place = [&](std::size_t value) {
    return 3 * (std::size_t{axis.starts[value]} + axis.starts[value + 1]);
  };
  std::size_t low_end = 1, high_start = axis.distinct() - 1;
  while (low_end < high_start && place(low_end) < 2 * axis.size()) ++low_end;
  while (high_start > low_end && place(high_start - 1) > 4 * axis.size()) --high_start;
  const std::uint32_t first = axis.starts[low_end], second = axis.starts[high_start];
  return {between(axis, 0, first), between(axis, first, second),
          between(axis, second, axis.starts.back())};
}

Values indicator(const Indices& members, std::size_t size) {
  Values ones(size);
  for (const std::uint32_t member : members) ones[member] = 1;
  return ones;
}

Profile profile_of(const Query& query, const PreparedZ& prepared, const Indices& starts,
                   const Correlate& correlate, const double* x, const double* y,
                   const Binning& binning) {
  const Axis& axis = prepared.axis;
  Profile profile;
  profile.starts = starts;
  for (std::size_t place = 0; binning.band && place < axis.size(); ++place) {
    profile.samples.push_back(prepared.samples[axis.order[place]]);
    profile.z_samples.push_back(prepared.z_samples[axis.order[place]]);
  }
  Values bin_weights;
  for (std::size_t b = 0; b + 1 < starts.size(); ++b) {
    const Correlation found = correlate(between(axis, starts[b], starts[b + 1]));
    profile.r.push_back(found.r);
    profile.low.push_back(found.low);
    profile.high.push_back(found.high);
    bin_weights.push_back(found.weight);
  }

  Description& description = profile.description;
  const Indices& bounds = profile.bounds;
  std::vector<Indices> intervals;
  if (axis.categorical) {
    profile.bounds = first_indices(starts.size());
    intervals = against_the_rest(axis, query.level);
  } else {
    profile.bounds = cut_profile(profile.r, bin_weights, binning.splits);
    for (std::size_t k = 0; k + 1 < bounds.size(); ++k) {
      intervals.push_back(between(axis, starts[bounds[k]], starts[bounds[k + 1]]));
    }
    if (intervals.size() > 1) {
      description.z_low = cut_at(axis, starts[bounds[1]]);
      description.z_high = cut_at(axis, starts[bounds[intervals.size() - 1]]);
    }
  }

  const std::size_t side = binning.bins != 0 ? binning.bins : grid_side(prepared.size());
  Values heights, weights;
  description.s = x != nullptr ? 0 : kNaN;
  for (Indices& members : intervals) {
    const Correlation found = correlate(members);
    heights.push_back(found.r);
    weights.push_back(found.weight);
    if (x == nullptr) continue;
    for (std::uint32_t& member : members) member = prepared.samples[member];
    description.s += grid_entropy(x, y, members, side) / static_cast<double>(intervals.size());
  }
  description.r_low = heights.front();
  description.r_high = heights.back();
  description.effect = effect_of(heights, weights);
  profile.heights = axis.categorical ? profile.r : heights;
  return profile;
}

void add_groups(const Query& query, const PreparedZ& prepared, const Design& design,
                const Correlate& correlate, Profile& profile) {
  const Thirds thirds = thirds_of(prepared.axis, query.level);
  const Values low = indicator(thirds.low, prepared.size()),
               high = indicator(thirds.high, prepared.size()), every(prepared.size(), 1);
  for (const Run group : design.runs(prepared.samples)) {
    const auto among = [&](const Values& chosen) {
      Indices members;
      for (std::uint32_t i = group.begin; i < group.end; ++i) {
        if (chosen[i] != 0) members.push_back(i);
      }
      return members.size() > 3 ? correlate(members) : Correlation{kNaN, 0};
    };
    const bool whole = prepared.dependence->compares_groups();
    const Correlation to = among(whole ? every : high);
    const Correlation from = whole ? Correlation{0, 0, 0, 0, 0} : among(low);
    profile.groups.push_back(prepared.samples[group.begin]);
    profile.group_values.push_back(to.r - from.r);
    profile.group_errors.push_back(std::hypot(to.error, from.error));
  }
}

Indices cut_profile(const Values& profile, const Values& weights, std::size_t splits) {
  Values sums{0}, masses{0};
  for (std::size_t i = 0; i < profile.size(); ++i) {
    sums.push_back(sums.back() + profile[i] * weights[i]);
    masses.push_back(masses.back() + weights[i]);
  }
  const auto pooled = [&](std::size_t from, std::size_t to) {
    return Pool{(sums[to] - sums[from]) / (masses[to] - masses[from]), masses[to] - masses[from]};
  };
  Indices bounds{0, static_cast<std::uint32_t>(profile.size())};
  while (bounds.size() < splits + 2) {
    std::uint32_t best = 0;
    double largest = 1e-15 * masses.back();
    for (std::size_t k = 0; k + 1 < bounds.size(); ++k) {
      for (std::uint32_t cut = bounds[k] + 1; cut < bounds[k + 1]; ++cut) {
        const double gain = pooled(bounds[k], cut).absorb(pooled(cut, bounds[k + 1]));
        if (!(gain > largest)) continue;
        largest = gain;
        best = cut;
      }
    }
    if (best == 0) break;
    bounds.insert(std::upper_bound(bounds.begin(), bounds.end(), best), best);
  }
  return bounds;
}

Effect effect_of(const Values& heights, const Values& weights) {
  const double variation = misfit(heights, weights, 0);
  if (variation == 0) return Effect::kFlat;
  if (misfit(heights, weights, 1) <= kNegligibleReversal * variation) return Effect::kPositive;
  if (misfit(heights, weights, -1) <= kNegligibleReversal * variation) return Effect::kNegative;
  return Effect::kNonMonotonic;
}

double grid_entropy(const double* x, const double* y, const Indices& samples, std::size_t side) {
  auto cells = grid_cells(x, y, samples, side);
  double squares = 0;
  if (side * side <= 64 * cells.size()) {
    Indices counts(side * side);
    std::uint64_t sum = 0;
    for (const auto [row, column] : cells) {
      sum += 2 * std::uint64_t{counts[static_cast<std::size_t>(row) * side +
                                      static_cast<std::size_t>(column)]++} +
             1;
    }
    squares = static_cast<double>(sum);
  } else {
    std::sort(cells.begin(), cells.end());
    for (std::size_t i = 0, before = 0; i < cells.size(); ++i) {
      before = i > 0 && cells[i] == cells[i - 1] ? before + 1 : 0;
      squares += static_cast<double>(2 * before + 1);
    }
  }
  squares /= static_cast<double>(cells.size() * cells.size());
  return std::log(1 / squares) / (2 * std::log(static_cast<double>(side)));
}

}  // namespace trim::score
