#include "counts/additive.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "score/evidence.hpp"

namespace trim::counts {
namespace {

// Whether the slope of the effect on the cause changes along Z, beyond a curve in each.
double one_way(const Frame& frame, std::size_t cause, std::size_t effect, Tester& tester) {
  const auto variable = tester.table().variable(cause, tester.fitter);
  std::vector<Values> curves, slopes;
  append_splines(level_splines(score::Axis(variable->column, frame.rows)), curves);
  const MeanModel model(frame.model, Basis(frame.model.basis, curves));
  tester.pair.reset(1, frame.size());
  const DeviationView left = tester.pair[0];
  if (tester.deviations(frame, model, effect, left) != Obstacle::kNone) return std::nan("");

  // The slope may differ between the covariates as well, which the contrasts would otherwise see.
  const Values values = gather_cells(variable->values.data(), frame.rows);
  for (Values& contrast : tester.contrasts(frame, left.weights)) {
    slopes.push_back(score::product(std::move(contrast), values));
  }
  const std::size_t n = blocked(frame.size());
  tester.reserve(frame);
  std::copy_n(left.weights, n, tester.weights);
  std::copy_n(left.first, n, tester.terms);
  const double weight = std::accumulate(left.weights, left.weights + n, 0.0);
  const double variance = score::simd().dot(left.first, left.first, n) / weight;
  const double precision = tester.table().fit(effect, tester.fitter).variance;
  Outcome outcome{};
  score::conclude(frame.contrasts,
                  tester.z_scores(frame, Basis(model.basis, slopes), variance, precision, 1),
                  outcome);
  return outcome.p_score;
}

}  // namespace

double p_additive(const Query& query, Tester& tester) {
  const Frame& frame = tester.frame_of(query);
  if (frame.obstacle != Obstacle::kNone) return std::nan("");
  const auto x = static_cast<std::size_t>(query.x), y = static_cast<std::size_t>(query.y);
  const double forth = one_way(frame, x, y, tester), back = one_way(frame, y, x, tester);
  return std::isnan(back) ? back : std::max(forth, back);
}

}  // namespace trim::counts
