#include "score/tester.hpp"

namespace trim::score {
namespace {

Obstacle first_of(Obstacle a, Obstacle b) {
  return a == Obstacle::kNone || (b != Obstacle::kNone && b < a) ? b : a;
}

}  // namespace

NeededZ::NeededZ(const std::vector<Contrast>& contrasts, double threshold)
    : with_gaps(needed_z(threshold, 1)) {
  for (std::size_t k = 0; k < contrasts.size(); ++k) {
    const bool as_before = k > 0 && contrasts[k].share == contrasts[k - 1].share;
    of_contrast.push_back(as_before ? of_contrast.back() : needed_z(threshold, contrasts[k].share));
  }
}

Outcome Tester::settle(const ZForMeasurements& prepared, const Query& query, double cap) {
  Outcome outcome(query, terms_.samples);
  outcome.r = terms_.r;
  const double shrink =
      shrinkage(*prepared.dependence, prepared.mean.knots, outcome.n, table.memories(query));
  z_scores.settle(prepared, shrink, cap);
  conclude(prepared.contrasts, z_scores.z, outcome);
  return outcome;
}

Outcome Tester::test(const ZForMeasurements& prepared, const Residuals& residuals,
                     const Pair& slots, const NeededZ& needed) {
  const auto [a, b] = slots;
  const Query query{residuals.variable(a), residuals.variable(b), prepared.regulator};
  const bool complete = residuals.complete(a) && residuals.complete(b);
  if (complete) {
    terms_.compute(residuals[a], residuals[b], prepared.size());
  } else {
    terms_.compute(residuals[a], residuals[b], residuals.mask(a), residuals.mask(b),
                   prepared.size());
  }
  Outcome outcome(query, terms_.samples, first_of(residuals.obstacle(a), residuals.obstacle(b)));
  if (!outcome.skipped() && terms_.samples < kLeastSamples)
    outcome.obstacle = Obstacle::kFewSamples;
  if (outcome.skipped()) return outcome;

  const double largest = z_scores.approximate(prepared, terms_.view);
  bool promising = !complete && largest >= needed.with_gaps;
  for (std::size_t k = 0; complete && k < needed.of_contrast.size(); ++k) {
    promising |= std::abs(z_scores.z[k]) >= needed.of_contrast[k];
  }
  if (!promising) {
    outcome.p_score = HUGE_VAL;
    return outcome;
  }
  if (complete || largest <= kNormalUpTo) return settle(prepared, query, HUGE_VAL);

  // With gaps, the shared residuals are a first look. Whatever is at all unusual is fitted anew on
  // its own samples, and capped, so that the first look can screen.
  const Outcome alone = test(query, envelope(largest));
  // If its own samples cannot support the first look, that is no evidence.
  return alone.skipped() ? settle(prepared, query, 0) : alone;
}

Outcome Tester::test(const Query& query, double cap) {
  const Obstacle obstacle = fit_pair(query);
  if (obstacle != Obstacle::kNone) return {query, prepared_->size(), obstacle};
  terms_.compute(pair[0], pair[1], prepared_->size());
  z_scores.approximate(*prepared_, terms_.view);
  return settle(*prepared_, query, cap);
}

const ZForMeasurements& Tester::prepare(const Query& query) {
  Selection selection = select_samples(table, query);
  const bool same = prepared_ && prepared_->regulator == query.regulator &&
                    prepared_->given == query.given && prepared_->samples == selection.samples;
  if (!same) prepared_.emplace(table, std::move(selection), latest_span, z_scores.scratch);
  return *prepared_;
}

Obstacle Tester::fit_pair(const Query& query) {
  if (!prepare(query).testable()) return prepared_->obstacle;
  pair.reset(table, *prepared_, {query.x, query.y});
  pair.compute(0, 2, scratch);
  return first_of(pair.obstacle(0), pair.obstacle(1));
}

}  // namespace trim::score
