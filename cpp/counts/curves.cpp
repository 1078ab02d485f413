// A curve is no modulation, in counts too.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "counts/tester.hpp"

namespace trim::counts {
namespace {

// Whether the slope of the effect on the cause changes along Z, beyond a curve in each.
double one_way(const ZForCounts& prepared, std::size_t cause, std::size_t effect, Tester& tester) {
  const Table& table = tester.table;
  Fitter& fitter = tester.fitter;
  const auto variable = table.variable(cause, fitter);
  const score::Splines curve = mean_splines(score::Axis(variable->column, prepared.samples));
  MeanModel model = prepared.model;
  model.basis = Basis(prepared.model.basis, curve.regressors());
  const Fit start = table.fit(effect, prepared.samples, prepared.runs, fitter);
  if (!start.varies || fitter.load(model, table.row(effect)) == 0) return score::kNaN;
  tester.pair.reset(1, prepared.size());
  const DeviationView left = tester.pair[0];
  fitter.refit(model, start, left);

  // The slope may differ between the covariates as well, which the contrasts would otherwise see.
  // So they are made orthogonal to the covariates before they multiply the cause.
  const std::size_t n = blocked(prepared.size()), nuisances = prepared.nuisances();
  fitter.equations.build(prepared.tested, left.weights, nullptr, nuisances);
  const Values values = gather_cells(variable->values, prepared.samples);
  Regressors slopes;
  Values coefficients, contrast(n);
  for (std::size_t own = nuisances; own < prepared.tested.size(); ++own) {
    fitter.equations.remainder(own, nuisances, coefficients);
    simd().combine(prepared.tested.view(), coefficients.data(), contrast.data());
    slopes.push_back(score::product(contrast, values));
  }
  const double weight = std::accumulate(left.weights, left.weights + n, 0.0);
  const double variance = score::simd().dot(left.first, left.first, n) / weight;
  const WeightedTerms terms{left.weights, left.first, variance, start.variance};
  return score::p_score(prepared.contrasts,
                        tester.z_scores(prepared, Basis(model.basis, slopes), terms, 1));
}

}  // namespace

double p_additive(const Query& query, Tester& tester) {
  const ZForCounts& prepared = tester.prepare(query);
  if (!prepared.testable()) return score::kNaN;
  const double forth = one_way(prepared, query.x, query.y, tester);
  const double back = one_way(prepared, query.y, query.x, tester);
  return std::isnan(back) ? back : std::max(forth, back);
}

}  // namespace trim::counts
