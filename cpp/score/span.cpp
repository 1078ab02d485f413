#include "score/span.hpp"

#include <cmath>
#include <numeric>

namespace trim::score {

void centre(double* values, std::size_t n) {
  double sums[kPack] = {};
  const std::size_t whole = n / kPack * kPack;
  for (std::size_t i = 0; i < whole; i += kPack) {
    for (std::size_t k = 0; k < kPack; ++k) sums[k] += values[i + k];
  }
  const double sum =
      std::accumulate(values + whole, values + n, std::accumulate(sums, sums + kPack, 0.0));
  const double mean = sum / static_cast<double>(n);
  for (std::size_t i = 0; i < n; ++i) values[i] -= mean;
}

void centre_runs(const Indices& runs, double* values) {
  for (std::size_t g = 0; g + 1 < runs.size(); ++g) centre(values + runs[g], runs[g + 1] - runs[g]);
}

Span::Span(const Design& design, const Indices& rows) : runs_(design.runs(rows)) {
  for (std::size_t k = 0; k < design.covariates(); ++k) add(gather(design.covariate(k), rows));
}

Span::Span(const Design& design, const Indices& rows, const Values& roots) {
  add(roots);
  for (std::size_t k = 0; k < design.covariates(); ++k) {
    add(product(gather(design.covariate(k), rows), roots));
  }
}

void Span::add(Values row) {
  const double before = dot(row, row);
  remove_from(row.data());
  // Where little is left, much of it is rounding, which a second pass removes.
  if (dot(row, row) < 1e-4 * before) remove_from(row.data());
  const double after = dot(row, row);
  if (after <= 1e-18 * before) return;
  const double scale = 1 / std::sqrt(after);
  for (double& value : row) value *= scale;
  basis_.push_back(std::move(row));
}

void Span::remove_from(double* values) const {
  centre_runs(runs_, values);
  const ScoreKernels& kernel = simd();
  for (const Values& row : basis_) {
    kernel.add_scaled(values, row.data(), -kernel.dot(values, row.data(), row.size()), row.size());
  }
}

void Span::remove_means_from(double* values) const {
  if (!runs_.empty()) return centre_runs(runs_, values);
  const Values& row = basis_.front();
  simd().add_scaled(values, row.data(), -simd().dot(values, row.data(), row.size()), row.size());
}

Values Span::leverages(std::size_t samples) const {
  Values found = zeros(samples);
  for (std::size_t g = 0; g + 1 < runs_.size(); ++g) {
    for (std::size_t i = runs_[g]; i < runs_[g + 1]; ++i)
      found[i] = 1.0 / (runs_[g + 1] - runs_[g]);
  }
  for (const Values& row : basis_) {
    for (std::size_t i = 0; i < samples; ++i) found[i] += row[i] * row[i];
  }
  return found;
}

}  // namespace trim::score
