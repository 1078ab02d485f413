#include "base/sort.hpp"

#include <algorithm>
#include <cmath>

#include "base/memory.hpp"

namespace trim {
namespace {

constexpr std::size_t kInsertionLimit = 16;
constexpr std::size_t kMaxBuckets = 2048;  // their write positions stay in cache
constexpr int kMaxDepth = 8;

// `from` may be `to`.
void insertion_sort(const Ranked* from, Ranked* to, std::size_t n) {
  for (std::size_t i = 0; i < n; ++i) {
    const Ranked item = from[i];
    std::size_t at = i;
    for (; at > 0 && item.value < to[at - 1].value; --at) to[at] = to[at - 1];
    to[at] = item;
  }
}

// Deals the items into equally wide buckets, and sorts each crowded bucket in the same way.
void bucket_sort(Ranked* items, Ranked* scratch, std::size_t n, int depth) {
  if (n <= kInsertionLimit) return insertion_sort(items, items, n);
  double low = items[0].value, high = low;
  for (std::size_t i = 1; i < n; ++i) {
    low = std::min(low, items[i].value);
    high = std::max(high, items[i].value);
  }
  if (low == high) return;
  const std::size_t buckets = std::min(2 * n, kMaxBuckets);
  const double scale = (static_cast<double>(buckets) - 0.5) / (high - low);
  if (depth == kMaxDepth || !std::isnormal(scale)) {
    return std::stable_sort(items, items + n,
                            [](const Ranked& a, const Ranked& b) { return a.value < b.value; });
  }
  const auto bucket = [=](const Ranked& item) {
    return static_cast<int>((item.value - low) * scale);
  };

  std::uint32_t next[kMaxBuckets];
  std::fill_n(next, buckets, 0U);
  for (std::size_t i = 0; i < n; ++i) ++next[bucket(items[i])];
  std::uint32_t total = 0, largest = 0;
  for (std::size_t b = 0; b < buckets; ++b) {
    const std::uint32_t size = next[b];
    next[b] = total;
    total += size;
    largest = std::max(largest, size);
  }
  for (std::size_t i = 0; i < n; ++i) scratch[next[bucket(items[i])]++] = items[i];
  if (largest > kInsertionLimit) {
    for (std::size_t b = 0, begin = 0; b < buckets; begin = next[b++]) {
      const std::size_t size = next[b] - begin;
      if (size > kInsertionLimit) bucket_sort(scratch + begin, items + begin, size, depth + 1);
    }
  }
  insertion_sort(scratch, items, n);
}

}  // namespace

void sort_ranked(std::vector<Ranked>& items, std::vector<Ranked>& scratch) {
  make_room(scratch, items.size());
  bucket_sort(items.data(), scratch.data(), items.size(), 0);
}

void rank_values(const double* values, std::uint32_t n, std::vector<Ranked>& sorted,
                 std::vector<Ranked>& scratch) {
  make_room(sorted, n);
  for (std::uint32_t i = 0; i < n; ++i) sorted[i] = {values[i], i};
  sort_ranked(sorted, scratch);
}

}  // namespace trim
