// Feeds bins of one size to the all-pairs kernels, a full vector of them at a time.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "base/aligned.hpp"
#include "kernels/kernels.hpp"
#include "ksg/ksg.hpp"

namespace trim {

// Two arrays that read as one of points.
struct Columns {
  const double *x, *y;
  Point<double> operator[](std::size_t i) const { return {x[i], y[i]}; }
};

template <class T>
class BinQueue {
 public:
  using Kernel = void (*)(const BinBatch<T>&, double*);
  static constexpr std::size_t kMostLanes = kVectorAlignment / sizeof(T);

  // Drops any bins that wait.
  void open(Kernel kernel, std::uint32_t size, std::uint32_t k, double jitter_x, double jitter_y);

  std::uint32_t lanes() const { return lanes_; }
  std::uint32_t waiting() const { return waiting_; }

  // Adds the bin of points[members[i]]. Its estimate reaches `result` by the next flush().
  template <class Points>
  void push(Points points, const std::uint32_t* members, double* result) {
    const std::size_t lanes = lanes_, size = batch_.size;
    Point<T>* to = points_ + waiting_;
    std::size_t i = 0;
    for (; i + 4 <= size; i += 4) {
      for (std::size_t t = i; t < i + 4; ++t) to[t * lanes] = points[members[t]];
    }
    for (; i < size; ++i) to[i * lanes] = points[members[i]];
    results_[waiting_++] = result;
    if (waiting_ == lanes) flush();
  }
  void flush();

  // In place of push(): estimates a bin in every lane, laid out as in a BinBatch. They may be
  // written to points().
  Point<T>* points() { return points_; }
  void estimate(const Point<T>* bins, double* estimates);

  // Of the latest batch.
  bool gave_nan(std::size_t lane) const { return sums_[lane] != sums_[lane]; }
  double* result(std::size_t lane) const { return results_[lane]; }

 private:
  Kernel kernel_ = nullptr;
  BinBatch<T> batch_{};
  std::uint32_t lanes_ = 0, waiting_ = 0;
  Point<T>* points_ = nullptr;
  std::array<double, kMostLanes> sums_{};
  std::array<double*, kMostLanes> results_{};
  AlignedBuffer<Point<T>> point_memory_;
  AlignedBuffer<T> scratch_;
  Digamma digamma_;
  std::vector<double> digamma_pairs_;
};

// The estimates of float64, bit for bit, mostly at the cost of float32: only a bin in which
// rounding could change a count is repeated in float64.
class CheckedBins {
 public:
  // Whether this is faster than float64 alone, for so many bins.
  static bool pays(std::uint32_t size, std::size_t count);

  // The axes hold n values. Neither they nor the members of a bin may change until flush().
  void open(Axis x, Axis y, std::uint32_t n, std::uint32_t size, std::uint32_t k);
  void push(const std::uint32_t* members, double* result);
  void flush();

 private:
  void repeat_doubtful(std::uint32_t count);

  Columns columns_{};
  std::size_t tried_ = 0, repeated_ = 0;
  std::vector<Point<float>> rounded_;
  std::vector<const std::uint32_t*> members_;  // of the bins in `floats_`
  BinQueue<float> floats_;
  BinQueue<double> doubles_;
};

}  // namespace trim
