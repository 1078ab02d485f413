#include "counts/fit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace trim::counts {
namespace {

// As a prior with a standard deviation of 5, it keeps the mean of cells without a count above zero.
constexpr double kRidge = 0.04;
constexpr double kLongestStep = 1.5;
// Newton's method squares the error, so after a step of this chi-square next to none is left.
constexpr double kLastStep = 0.5;
constexpr int kMostSteps = 40;
// The variance only sets weights, so this factor is near enough.
constexpr double kNearEnough = 1.3;

}  // namespace

MeanModel::MeanModel(const Indices& samples, const Values& all_depths, const Runs& runs,
                     Basis regressors, Equations& equations)
    : places(all_depths.size(), static_cast<std::uint32_t>(blocked(samples.size()))),
      depths(gather_cells(all_depths, samples)),
      stretch(depths.size(), 1),
      basis(std::move(regressors)) {
  for (std::uint32_t i = 0; i < samples.size(); ++i) places[samples[i]] = i;
  equations.build(basis, stretch.data(), nullptr, basis.size());
  curves = equations.rank() - runs.size();
  const auto free = static_cast<double>(samples.size() - runs.size());
  const double kept = 1 - static_cast<double>(curves) / free;
  std::fill(stretch.begin(), stretch.end(), 1 / std::sqrt(std::max(kept, 0.05)));
  for (const Run group : runs) {
    const double size = group.size(), factor = std::sqrt(size / (size - 1));
    for (std::size_t i = group.begin; i < group.end; ++i) stretch[i] *= factor;
  }
}

double Fitter::load(const MeanModel& model, const SparseRow& gene) {
  const std::size_t n = model.depths.size();
  counts_ = storage_.reserve(n + 1);
  std::fill_n(counts_, n, 0.0);
  double total = 0;
  for (std::size_t i = 0; i < gene.size; ++i) {
    const std::uint32_t place = model.places[static_cast<std::size_t>(gene.cells[i])];
    counts_[place] = gene.values[i];
    total += place < n ? gene.values[i] : 0;
  }
  return total;
}

CountView Fitter::view(const MeanModel& model, const Fit& fit) const {
  return {counts_, model.depths.data(), fit.coefficients.data(), fit.scale, fit.variance};
}

void Fitter::fit_mean(const MeanModel& model, Fit& fit) {
  Values& coefficients = fit.coefficients;
  for (int i = 0; i < kMostSteps; ++i) {
    simd().newton(model.basis.view(), view(model, fit), equations.start(model.basis));
    equations.factorise(coefficients.size(), kRidge);
    Values slope = equations.targets();
    for (std::size_t k = 0; k < slope.size(); ++k) slope[k] -= kRidge * coefficients[k];
    const Values step = equations.solve(slope);
    double longest = kLongestStep;
    for (const double change : step) longest = std::max(longest, std::abs(change));
    // Shorter and shorter steps cannot go round in circles.
    const double share = kLongestStep / longest / (1 + std::max(0, i - 10) / 5.0);
    for (std::size_t k = 0; k < step.size(); ++k) coefficients[k] += share * step[k];
    if (std::inner_product(step.begin(), step.end(), slope.begin(), 0.0) < kLastStep) return;
  }
}

Dispersion Fitter::deviations(const MeanModel& model, const Fit& fit,
                              const DeviationView& out) const {
  return simd().deviations(model.basis.view(), view(model, fit), model.stretch.data(), out);
}

double Fitter::fit_variance(const MeanModel& model, Fit& fit, const DeviationView& out) {
  double assumed = 0;
  for (int i = 0; i < 8; ++i) {
    const Dispersion found = deviations(model, fit, out);
    assumed = fit.variance;
    fit.varies = found.excess > 0;
    // Among a handful of counts, the standard error grows with the variance that is assumed.
    const double error = std::min(std::sqrt(2 / found.weight), 1.0);
    fit.variance = std::max(found.excess / found.weight, error);
    if (std::max(fit.variance / assumed, assumed / fit.variance) < kNearEnough) break;
  }
  return assumed;
}

Fit Fitter::fit(const MeanModel& model, const SparseRow& gene) {
  Fit fit;
  fit.coefficients.resize(model.basis.size());
  fit.scale = load(model, gene);
  if (fit.scale == 0) return fit;
  fit.scale /= std::accumulate(model.depths.begin(), model.depths.end(), 0.0);
  own_.reset(1, model.basis.cells());
  for (int round = 0; round < 2; ++round) {
    fit_mean(model, fit);
    fit_variance(model, fit, own_[0]);
  }
  return fit;
}

Fit Fitter::refit(const MeanModel& model, Fit fit, const DeviationView& out) {
  fit.coefficients.resize(model.basis.size());
  fit_mean(model, fit);
  fit.variance = fit_variance(model, fit, out);
  return fit;
}

}  // namespace trim::counts
