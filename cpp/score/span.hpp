// A linear space to regress on: a mean for each run of samples, and any further rows.
#pragma once

#include "score/design.hpp"

namespace trim::score {

void centre(double* values, std::size_t n);
// Subtracts each run's mean. `runs` holds their starts, and the end of the last.
void centre_runs(const Indices& runs, double* values);

class Span {
 public:
  Span() = default;
  // The groups and covariates of these rows, which are a part of the design's sequence.
  Span(const Design& design, const Indices& rows);

  // For weighted least squares: the constant and the covariates, each times `roots`. Whatever is
  // regressed on it must be multiplied likewise.
  Span(const Design& design, const Indices& rows, const Values& roots);

  // A row that is in the space already changes nothing.
  void add(Values row);

  // Leaves the least-squares residuals.
  void remove_from(double* values) const;
  // The same for the constant or the runs alone.
  void remove_means_from(double* values) const;

  std::size_t rank() const { return basis_.size() + (runs_.empty() ? 0 : runs_.size() - 1); }
  const std::vector<Values>& basis() const { return basis_; }
  Values leverages(std::size_t samples) const;

 private:
  Indices runs_;
  std::vector<Values> basis_;  // orthonormal, and centred in every run
};

}  // namespace trim::score
