// The cumulant function of a sum whose terms have random signs.
#pragma once

#include <memory>

#include "score/arrays.hpp"

namespace trim::score {

// Most terms are small enough for a power series, so one pass over them serves many t.
class FlipCumulants {
 public:
  // The n terms include their padding, and must outlive their use here.
  FlipCumulants(const double* terms, std::size_t n)
      : terms_(terms), n_(n), large_(new double[n + kPack]) {}

  // For t > 0.
  Cumulants at(double t);
  // After that: the largest possible sum.
  double reach() const { return small_.reach; }

 private:
  void split(double most_t);

  const double* terms_;
  std::size_t n_;
  double most_t_ = 0;
  PowerSums small_{};
  std::unique_ptr<double[]> large_;
};

}  // namespace trim::score
