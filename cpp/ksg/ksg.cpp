#include "ksg/ksg.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/memory.hpp"
#include "base/random.hpp"
#include "ksg/conditioning.hpp"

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
constexpr std::ptrdiff_t kPadding = 64;

// Counts the points that lie strictly within a radius on one side, along a sorted line with
// kPadding infinities at each end. Blocks of consecutive points search together and without
// branches, which hides the latency of each binary search.
template <int Direction>
class SideCounter {
 public:
  SideCounter(const double* line, std::ptrdiff_t n) : line_(line), n_(n) {}

  void add(std::ptrdiff_t first, const double* block_radii, std::ptrdiff_t* counts) {
    const std::ptrdiff_t size = std::min(kSearchBlock, n_ - first), last = first + size - 1;
    double radii[kSearchBlock] = {}, widest = 0;
    for (std::ptrdiff_t i = 0; i < size; ++i) {
      const std::ptrdiff_t from = first + i, span = Direction * (run_end_ - from);
      if (span > kPadding && gap(from, run_end_) < block_radii[i] &&
          gap(from, run_end_ + Direction) >= block_radii[i]) {
        counts[i] += span;
      } else {
        widest = std::max(widest, radii[i] = block_radii[i]);
      }
    }
    const std::ptrdiff_t front = Direction > 0 ? last : first, back = first + last - front;
    reach_ = std::max(reach_ / 2, 2 * kSearchBlock);
    while (gap(front, clamped(back + Direction * reach_)) < widest) reach_ *= 2;

    std::ptrdiff_t found[kSearchBlock] = {};
    const std::ptrdiff_t room = Direction > 0 ? n_ - first - kSearchBlock : first;
    if (reach_ <= room + kPadding) {
      search(first, radii, found, [](std::ptrdiff_t to) { return to; });
    } else {
      search(first, radii, found, [this](std::ptrdiff_t to) { return clamped(to); });
    }
    for (std::ptrdiff_t i = 0; i < kSearchBlock; ++i) counts[i] += found[i];
    for (std::ptrdiff_t i = 0; reach_ > kPadding && i < size; ++i) {
      if (found[i] * found[i] > 64 * n_) run_end_ = first + i + Direction * found[i];
    }
  }

 private:
  double gap(std::ptrdiff_t from, std::ptrdiff_t to) const {
    return Direction > 0 ? line_[to] - line_[from] : line_[from] - line_[to];
  }

  std::ptrdiff_t clamped(std::ptrdiff_t to) const {
    return Direction > 0 ? std::min(to, n_) : std::max<std::ptrdiff_t>(to, -1);
  }

  template <class Clamp>
  void search(std::ptrdiff_t first, const double* radii, std::ptrdiff_t* found, Clamp clamp) const {
    for (std::ptrdiff_t step = reach_ / 2; step > 0; step /= 2) {
      for (std::ptrdiff_t i = 0; i < kSearchBlock; ++i) {
        const std::ptrdiff_t from = first + i, further = found[i] + step;
        found[i] = gap(from, clamp(from + Direction * further)) < radii[i] ? further : found[i];
      }
    }
  }

  const double* line_;
  std::ptrdiff_t n_;
  std::ptrdiff_t reach_ = 0;  // the size of the search window, carried from block to block
  // Where the last very long search ended. In a run of tied values many more end just there.
  std::ptrdiff_t run_end_ = Direction > 0 ? 0 : n_ - 1;
};

double marginal_sum(const std::vector<Ranked>& sorted, const double* radii, const double* digamma,
                    std::vector<double>& padded) {
  const auto n = static_cast<std::ptrdiff_t>(sorted.size());
  make_room(padded, sorted.size() + 2 * kPadding);
  double* line = padded.data() + kPadding;
  std::fill_n(line - kPadding, kPadding, -std::numeric_limits<double>::infinity());
  std::fill_n(line + n, kPadding, std::numeric_limits<double>::infinity());
  for (std::size_t i = 0; i < sorted.size(); ++i) line[i] = sorted[i].value;

  double sum = 0;
  SideCounter<+1> above(line, n);
  SideCounter<-1> below(line, n);
  for (std::ptrdiff_t first = 0; first < n; first += kSearchBlock) {
    std::ptrdiff_t counts[kSearchBlock] = {};
    above.add(first, radii + first, counts);
    below.add(first, radii + first, counts);
    double block = 0;
    for (std::ptrdiff_t i = 0; i < std::min(kSearchBlock, n - first); ++i) {
      block += digamma[counts[i]];
    }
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

void Digamma::information(const double* sums, std::size_t count, std::uint32_t n, std::uint32_t k,
                          double* estimates) const {
  const double most = values_[n - 1] + values_[k - 1], size = n;
  for (std::size_t i = 0; i < count; ++i) {
    const double estimate = most - sums[i] / size;
    estimates[i] = estimate > 0 ? estimate : 0;
  }
  // Two standardised points are equally far apart on both axes, so only rounding would decide.
  if (n == 2) std::fill_n(estimates, count, 0.0);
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
  const double sum = sum_x + marginal_sum(y, by_y, digamma, line_);
  double estimate = 0;
  digamma_.information(&sum, 1, n, k, &estimate);
  return estimate;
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
