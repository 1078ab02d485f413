// A linear space to regress on: a mean for each run of samples, and any further rows.
#pragma once

#include "score/design.hpp"

namespace trim::score {

// Subtracts each run's mean. `runs` holds their starts, and the end of the last.
void centre_runs(const Indices& runs, double* values);

class Span {
 public:
  Span() = default;
  explicit Span(Indices runs) : runs_(std::move(runs)) {}
  // The groups and covariates of these rows, which are a part of the design's sequence.
  Span(const Design& design, const Indices& rows);

  // A row that is in the space already changes nothing.
  void add(Values row);

  // Leaves the least-squares residuals.
  void remove_from(double* values) const;

  std::size_t rank() const { return basis_.size() + (runs_.empty() ? 0 : runs_.size() - 1); }
  Values leverages(std::size_t samples) const;

 private:
  Indices runs_;
  std::vector<Values> basis_;  // orthonormal, and centred in every run
};

}  // namespace trim::score
