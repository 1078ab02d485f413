// From the terms of a triple to its z-scores and its p-value.
#pragma once

#include "score/frame.hpp"
#include "score/sign_flip.hpp"

namespace trim::score {

// One for each thread. The terms are those of the samples, and sum to zero.
class Evidence {
 public:
  // Takes the normal z-score of each contrast, and returns the largest size. With a mask, the terms
  // are zero outside it, and the contrasts are centred within it.
  double approximate(const Frame& frame, const double* terms, const double* mask);

  // After `approximate`: the final z-score of each contrast, times `shrink`.
  void settle(const Frame& frame, double shrink);

  // Both steps for one contrast, whose products with the terms are given in its place. A series
  // takes its variance from the terms, times `scale`.
  double z_of_products(const Frame& frame, std::size_t contrast, const double* products,
                       const double* terms, double scale);

  Values z;

 private:
  Moments sum_groups(const Frame& frame, const double* products, double* sums) const;
  void measure_spectra(const Frame& frame, const double* terms);
  double rotation_z(const Frame& frame, std::size_t contrast, double sum);

  std::vector<Moments> moments_;
  AlignedBuffer<double> storage_;
  double* products_ = nullptr;  // a row for each contrast
  std::size_t stride_ = 0;
  Spectra spectra_;
  Values power_, centred_, scratch_;
};

// By how much a z-score shrinks for the `knots` fitted to X and Y.
double shrinkage(const Table& table, const Frame& frame, std::size_t x, std::size_t y,
                 double samples, std::size_t knots);

// Sets the outcome's trend, bend, level and p from the z-scores of the contrasts.
void conclude(const std::vector<Contrast>& contrasts, const Values& z, Outcome& outcome);

// An outcome with no numbers.
Outcome blank_outcome(const Query& query, std::size_t samples, Obstacle obstacle);

}  // namespace trim::score
