#include "trim/ksg.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "trim/conditioning.hpp"
#include "trim/memory.hpp"
#include "trim/random.hpp"

namespace trim {
namespace {

// Centres the values and divides them by their standard deviation, with the same operations as the
// all-pairs kernel. False if they are constant but for their jitter.
bool standardise(std::vector<Ranked>& items, double jitter) {
  const auto n = static_cast<double>(items.size());
  double mean = 0, variance = 0;
  for (const Ranked& item : items) mean += item.value;
  mean /= n;
  for (Ranked& item : items) {
    item.value -= mean;
    variance += item.value * item.value;
  }
  const double deviation = std::sqrt(variance / n);
  if (deviation <= jitter * std::max(1.0, std::abs(mean))) return false;
  const double scale = 1 / deviation;
  for (Ranked& item : items) item.value *= scale;
  return true;
}

constexpr std::ptrdiff_t kSearchBlock = 8;

// For kSearchBlock consecutive points of a sorted line, adds how many further points in one
// direction lie strictly within their radii. The binary searches are branch-free and advance
// together, which hides their latency. line[-1] and line[n] are infinite. `reach` carries the size
// of the search window from block to block.
template <int Direction>
void count_side(const double* line, std::ptrdiff_t n, std::ptrdiff_t first, const double* radii,
                double widest, std::ptrdiff_t& reach, std::ptrdiff_t* counts) {
  const auto gap = [=](std::ptrdiff_t from, std::ptrdiff_t to) {
    return Direction > 0 ? line[std::min(to, n)] - line[from]
                         : line[from] - line[std::max<std::ptrdiff_t>(to, -1)];
  };
  const std::ptrdiff_t last = std::min(first + kSearchBlock, n) - 1;
  const std::ptrdiff_t front = Direction > 0 ? last : first, back = first + last - front;
  reach = std::max(reach / 2, 2 * kSearchBlock);
  while (gap(front, back + Direction * reach) < widest) reach *= 2;

  std::ptrdiff_t found[kSearchBlock] = {};
  for (std::ptrdiff_t step = reach / 2; step > 0; step /= 2) {
    for (std::ptrdiff_t i = 0; i <= last - first; ++i) {
      const bool inside = gap(first + i, first + i + Direction * (found[i] + step)) < radii[i];
      found[i] += step & -static_cast<std::ptrdiff_t>(inside);
    }
  }
  for (std::ptrdiff_t i = 0; i < kSearchBlock; ++i) counts[i] += found[i];
}

double marginal_sum(const std::vector<Ranked>& sorted, const double* radii, const double* digamma,
                    std::vector<double>& line) {
  const auto n = static_cast<std::ptrdiff_t>(sorted.size());
  make_room(line, sorted.size() + 2);
  line.front() = -std::numeric_limits<double>::infinity();
  line.back() = std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < sorted.size(); ++i) line[i + 1] = sorted[i].value;

  double sum = 0;
  std::ptrdiff_t reach_up = 0, reach_down = 0;
  for (std::ptrdiff_t first = 0; first < n; first += kSearchBlock) {
    const std::ptrdiff_t size = std::min(kSearchBlock, n - first);
    double widest = 0;
    for (std::ptrdiff_t i = 0; i < size; ++i) widest = std::max(widest, radii[first + i]);
    std::ptrdiff_t counts[kSearchBlock] = {};
    count_side<+1>(line.data() + 1, n, first, radii + first, widest, reach_up, counts);
    count_side<-1>(line.data() + 1, n, first, radii + first, widest, reach_down, counts);
    double block = 0;
    for (std::ptrdiff_t i = 0; i < size; ++i) block += digamma[counts[i]];
    sum += block;
  }
  return sum;
}

// Names a variable by the order of its samples, which no offset or scale changes.
std::uint64_t order_key(const std::vector<Ranked>& sorted) {
  std::uint64_t key = 0;
  for (std::size_t i = 1; i < sorted.size(); ++i) {
    const bool tied = sorted[i].value == sorted[i - 1].value;
    key = (key ^ (2ULL * sorted[i].index + tied)) * kGoldenStep + 1;
  }
  return key;
}

// Orders two centred variables whose samples are in the same order, ignoring mere rounding.
bool precedes(const std::vector<Ranked>& a, const std::vector<Ranked>& b) {
  for (const double tolerance : {1e-6, 0.0}) {
    for (std::size_t i = 0; i < a.size(); ++i) {
      if (std::abs(a[i].value - b[i].value) > tolerance) return a[i].value < b[i].value;
    }
  }
  return false;
}

}  // namespace

const double* Digamma::table(std::uint32_t count) {
  constexpr double kGrid = 0x1.8p16;  // adding it rounds away everything below 2^-36
  values_.reserve(count);
  while (values_.size() < count) {
    values_.push_back((next_ + kGrid) - kGrid);
    next_ += 1 / static_cast<double>(values_.size());
  }
  return values_.data();
}

double Digamma::information(double sum, std::uint32_t n, std::uint32_t k) const {
  // Two standardised points are equally far apart on both axes, so only rounding would decide.
  if (std::isnan(sum) || n == 2) return 0;
  return std::max(0.0, values_[n - 1] + values_[k - 1] - sum / n);
}

double TreeKsg::estimate(Axis x, Axis y, const std::uint32_t* members, std::uint32_t n,
                         std::uint32_t k, Workers& workers) {
  const auto gather = [&](Axis axis, std::vector<Ranked>& items) {
    items.resize(n);
    for (std::uint32_t i = 0; i < n; ++i) items[i] = {axis.values[members ? members[i] : i], i};
    if (!standardise(items, axis.jitter)) return false;
    sort_ranked(items, scratch_);
    return true;
  };
  return gather(x, x_) && gather(y, y_) ? estimate_sorted(x_, y_, k, workers) : 0;
}

double TreeKsg::estimate_sorted(const std::vector<Ranked>& x, const std::vector<Ranked>& y,
                                std::uint32_t k, Workers& workers) {
  const auto n = static_cast<std::uint32_t>(x.size());
  make_room(radii_, 2 * x.size());
  double* by_x = radii_.data();
  double* by_y = by_x + n;
  tree_.radii(x, y, k, workers, by_x, by_y);
  const double* digamma = digamma_.table(n);
  const double sum_x = marginal_sum(x, by_x, digamma, line_);
  workers.checkpoint();
  return digamma_.information(sum_x + marginal_sum(y, by_y, digamma, line_), n, k);
}

double mutual_information(const double* x, const double* y, std::uint32_t n, std::uint32_t k,
                          std::uint64_t seed, Workers& workers) {
  std::vector<Ranked> axes[2], scratch;
  bool tied[2];
  for (const int axis : {0, 1}) {
    rank_values(axis == 0 ? x : y, n, axes[axis], scratch);
    centre(axes[axis]);
    tied[axis] = needs_jitter(axes[axis]);
    workers.checkpoint();
  }
  if (tied[0] || tied[1]) {
    // The jitter must follow the variable, not its place among the arguments.
    const std::uint64_t keys[2] = {order_key(axes[0]), order_key(axes[1])};
    const int first = (keys[0] != keys[1] ? keys[1] < keys[0] : precedes(axes[1], axes[0])) ? 1 : 0;
    for (const int axis : {0, 1}) {
      if (!tied[axis]) continue;
      const std::uint64_t key = subkey(seed, std::uint64_t{axis == first});
      for (Ranked& item : axes[axis]) item.value = jittered(item, key, kJitter);
      sort_ranked(axes[axis], scratch);
      workers.checkpoint();
    }
  }
  scratch = std::vector<Ranked>();
  for (const int axis : {0, 1}) {
    if (!standardise(axes[axis], tied[axis] ? kJitter : 0)) return 0;
  }
  return TreeKsg().estimate_sorted(axes[0], axes[1], k, workers);
}

}  // namespace trim
