#include "score/segments.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace trim::score {
namespace {

constexpr double kNegligibleReversal = 0.1;  // as a share of the variation between the intervals

struct Pool {
  double level, weight;

  // Returns the rise in squared error.
  double absorb(const Pool& other) {
    const double gap = other.level - level, share = other.weight / (weight + other.weight);
    const double cost = gap * gap * weight * share;
    level += gap * share, weight += other.weight;
    return cost;
  }
};

// The squared error of the best fit that only rises (sign 1), only falls (-1) or is level (0).
double misfit(const Values& levels, const Values& weights, double sign) {
  std::vector<Pool> pools;
  double error = 0;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    Pool pool{levels[i], weights[i]};
    for (; !pools.empty() && sign * pools.back().level >= sign * pool.level; pools.pop_back()) {
      error += pool.absorb(pools.back());
    }
    pools.push_back(pool);
  }
  return error;
}

std::vector<std::size_t> grid_cells(const double* values, const Indices& rows, std::size_t side) {
  double low = HUGE_VAL, high = -HUGE_VAL;  // of the halves, whose range cannot overflow
  for (const std::uint32_t row : rows) {
    low = std::min(low, values[row] / 2), high = std::max(high, values[row] / 2);
  }
  std::vector<std::size_t> cells(rows.size());
  for (std::size_t i = 0; high > low && i < rows.size(); ++i) {
    const double place = (values[rows[i]] / 2 - low) / (high - low) * static_cast<double>(side);
    cells[i] = std::min(static_cast<std::size_t>(place), side - 1);
  }
  return cells;
}

}  // namespace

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
        if (gain > largest) largest = gain, best = cut;
      }
    }
    if (best == 0) break;
    bounds.insert(std::upper_bound(bounds.begin(), bounds.end(), best), best);
  }
  return bounds;
}

Effect effect_of(const Values& levels, const Values& weights) {
  const double variation = misfit(levels, weights, 0);
  if (variation == 0) return Effect::kFlat;
  if (misfit(levels, weights, 1) <= kNegligibleReversal * variation) return Effect::kPositive;
  if (misfit(levels, weights, -1) <= kNegligibleReversal * variation) return Effect::kNegative;
  return Effect::kNonMonotonic;
}

double grid_entropy(const double* x, const double* y, const Indices& rows, std::size_t side) {
  std::vector<std::size_t> cells = grid_cells(x, rows, side);
  const std::vector<std::size_t> columns = grid_cells(y, rows, side);
  for (std::size_t i = 0; i < cells.size(); ++i) cells[i] = cells[i] * side + columns[i];
  double squares = 0;
  if (side * side <= 64 * cells.size()) {
    Indices counts(side * side);
    for (const std::size_t cell : cells) squares += 2.0 * counts[cell]++ + 1;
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
