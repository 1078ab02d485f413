#include "ksg/bin_queue.hpp"

#include <algorithm>
#include <type_traits>

#include "kernels/dispatch.hpp"

namespace trim {
namespace {

constexpr std::uint32_t kLargestPairTable = 40;  // beyond it, the table crowds the cache
// The share of doubtful bins is 2% at 30 points, and grows with the square of their number.
constexpr std::uint32_t kLargestCheckedBin = 64;

}  // namespace

template <class T>
void BinQueue<T>::open(Kernel kernel, std::uint32_t size, std::uint32_t k, double jitter_x,
                       double jitter_y) {
  kernel_ = kernel;
  lanes_ = std::is_same_v<T, float> ? kernels().lanes32 : kernels().lanes64;
  waiting_ = 0;
  const std::size_t count = std::size_t{size} * lanes_;
  points_ = point_memory_.reserve(count);
  std::fill_n(points_, count, Point<T>{});  // lanes that stay empty are constant bins

  const double* digamma = digamma_.table(std::max(size, 32U));  // a kernel may load 32 at once
  const bool paired = size <= kLargestPairTable;
  if (paired && digamma_pairs_.size() != size * size) {
    digamma_pairs_.resize(size * size);
    for (std::size_t a = 0; a < size; ++a) {
      for (std::size_t b = 0; b < size; ++b) digamma_pairs_[a * size + b] = digamma[a] + digamma[b];
    }
  }
  batch_ = {points_,
            scratch_.reserve(count * (k + 8)),
            size,
            k,
            static_cast<T>(jitter_x),
            static_cast<T>(jitter_y),
            digamma,
            paired ? digamma_pairs_.data() : nullptr};
}

template <class T>
void BinQueue<T>::estimate(const Point<T>* bins, double* estimates) {
  batch_.points = bins;
  kernel_(batch_, sums_.data());
  digamma_.information(sums_.data(), lanes_, batch_.size, batch_.k, estimates);
}

template <class T>
void BinQueue<T>::flush() {
  if (waiting_ == 0) return;
  double estimates[kMostLanes];
  estimate(points_, estimates);
  for (std::size_t lane = 0; lane < waiting_; ++lane) *results_[lane] = estimates[lane];
  waiting_ = 0;
}

template class BinQueue<float>;
template class BinQueue<double>;

bool CheckedBins::pays(std::uint32_t size, std::size_t count) {
  const Kernels& set = kernels();
  return size <= kLargestCheckedBin && set.lanes32 > set.lanes64 && count >= 2 * set.lanes32;
}

void CheckedBins::open(Axis x, Axis y, std::uint32_t n, std::uint32_t size, std::uint32_t k) {
  columns_ = {x.values, y.values};
  tried_ = repeated_ = 0;
  floats_.open(kernels().all_pairs_checked, size, k, 0, 0);
  doubles_.open(kernels().all_pairs64, size, k, x.jitter, y.jitter);
  members_.resize(floats_.lanes());
  // A bin with a clamped value is too wide, or too far from 0, for the kernel to vouch for it.
  const auto round = [](double v) { return static_cast<float>(std::clamp(v, -1e30, 1e30)); };
  rounded_.resize(n);
  for (std::size_t i = 0; i < n; ++i) rounded_[i] = {round(x.values[i]), round(y.values[i])};
}

void CheckedBins::push(const std::uint32_t* members, double* result) {
  // With many ties, most bins would be done twice.
  if (4 * repeated_ > tried_ + floats_.lanes()) return doubles_.push(columns_, members, result);
  members_[floats_.waiting()] = members;
  floats_.push(rounded_.data(), members, result);
  if (floats_.waiting() == 0) repeat_doubtful(floats_.lanes());
}

void CheckedBins::flush() {
  const std::uint32_t count = floats_.waiting();
  floats_.flush();
  repeat_doubtful(count);
  doubles_.flush();
}

void CheckedBins::repeat_doubtful(std::uint32_t count) {
  tried_ += count;
  for (std::size_t lane = 0; lane < count; ++lane) {
    if (!floats_.gave_nan(lane)) continue;
    ++repeated_;
    doubles_.push(columns_, members_[lane], floats_.result(lane));
  }
}

}  // namespace trim
