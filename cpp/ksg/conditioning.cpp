#include "ksg/conditioning.hpp"

#include <algorithm>
#include <cmath>

#include "base/random.hpp"

namespace trim {
namespace {

// Keeps the sum of squares of conditioned values finite.
constexpr double kLargestConditioned = 1e100;

bool evenly_spaced(const std::vector<Ranked>& sorted) {
  std::size_t repeats = 0;
  for (std::size_t i = 2; i < sorted.size(); ++i) {
    const double before = sorted[i - 1].value - sorted[i - 2].value;
    const double after = sorted[i].value - sorted[i - 1].value;
    repeats += std::abs(after - before) < 1e-6 * before;
  }
  return repeats * 20 > sorted.size();
}

}  // namespace

void centre(std::vector<Ranked>& sorted) {
  if (sorted.empty()) return;
  // Halving first keeps the difference of two huge values finite.
  const double half_median = sorted[sorted.size() / 2].value / 2;
  std::size_t below = 0, above = 0;
  for (Ranked& item : sorted) {
    item.value = item.value / 2 - half_median;
    below += item.value < 0;
    above += item.value > 0;
  }
  if (below + above == 0) return;
  const double typical =
      above >= below ? sorted[sorted.size() - 1 - (above / 2)].value : -sorted[below / 2].value;
  const double largest = std::max(-sorted.front().value, sorted.back().value);
  const double scale = std::max(typical, largest / kLargestConditioned);
  for (Ranked& item : sorted) item.value /= scale;
}

bool needs_jitter(const std::vector<Ranked>& sorted) {
  const auto equal = [](const Ranked& a, const Ranked& b) { return a.value == b.value; };
  return std::adjacent_find(sorted.begin(), sorted.end(), equal) != sorted.end() ||
         evenly_spaced(sorted);
}

double jittered(const Ranked& item, std::uint64_t key, double size) {
  const double shift = 2 * Stream(subkey(key, item.index)).uniform() - 1;
  return item.value + shift * size * std::max(1.0, std::abs(item.value));
}

double float_collision_rate(const std::vector<Ranked>& sorted, bool tied) {
  const std::size_t n = sorted.size();
  if (n < 2) return 1;
  // A bin is centred on its mean, so an outlier costs the other samples precision.
  const double range = sorted.back().value - sorted.front().value;
  if (range > (tied ? 1e2 : 1e4)) return 1;
  const double finest = tied ? 4 * kFloatJitter : 2e-6 * std::max(1.0, range / 30);
  double pairs = 0;
  for (std::size_t i = 1, near = 0, equal = 0; i < n; ++i) {
    const double value = sorted[i].value;
    while (value - sorted[near].value > finest * std::max(1.0, std::abs(value))) ++near;
    while (sorted[equal].value < value) ++equal;
    pairs += static_cast<double>(equal - near);
  }
  return 2 * pairs / (static_cast<double>(n) * static_cast<double>(n - 1));
}

}  // namespace trim
