#include "score/tester.hpp"

#include <algorithm>

namespace trim::score {
namespace {

Obstacle first_of(Obstacle a, Obstacle b) {
  return a == Obstacle::kNone || (b != Obstacle::kNone && b < a) ? b : a;
}

}  // namespace

Values needed_z(const Frame& frame, double level) {
  Values needed;
  for (std::size_t k = 0; k < frame.contrasts.size(); ++k) {
    const double share = frame.contrasts[k].share;
    if (k > 0 && share == frame.contrasts[k - 1].share) {
      needed.push_back(needed.back());
    } else {
      needed.push_back(level >= 1 ? 0 : under_envelope(two_sided_z(level * share)) * (1 - 1e-9));
    }
  }
  // Last, what a triple with gaps needs: its own contrast may be the only one.
  needed.push_back(level >= 1 ? 0 : under_envelope(two_sided_z(level)) * (1 - 1e-9));
  return needed;
}

double Tester::weigh_terms(const Frame& frame, double* terms, const double* mask, double r) {
  // Where X and Y have the same ranks, the terms are mere rounding.
  if (1 - r * r < 1e-10) std::fill_n(terms, frame.size(), 0.0);
  return evidence.approximate(frame, terms, mask);
}

double Tester::approximate(const Frame& frame, const double* x, const double* y, Outcome& outcome) {
  const ScoreKernels& kernel = simd();
  const std::size_t n = padded(frame.size());
  const double r = kernel.dot(x, y, n) / static_cast<double>(frame.size());
  double* terms = terms_.reserve(n);
  kernel.terms(x, y, r / 2, r / 2, nullptr, n, terms);
  outcome.r = std::clamp(r, -1.0, 1.0);
  return weigh_terms(frame, terms, nullptr, r);
}

double Tester::approximate_with_gaps(const Frame& frame, const Residuals& residuals, std::size_t a,
                                     std::size_t b, Outcome& outcome) {
  const ScoreKernels& kernel = simd();
  const std::size_t n = padded(frame.size());
  double *mask = mask_.reserve(n), *terms = terms_.reserve(n);
  const double *x = residuals[a], *y = residuals[b];
  const Overlap both = kernel.overlap(x, y, residuals.mask(a), residuals.mask(b), n, mask);
  outcome.n = static_cast<std::int32_t>(both.count);
  if (both.count < kLeastSamples) {
    outcome.obstacle = static_cast<std::int32_t>(Obstacle::kFewSamples);
    return 0;
  }
  const double xx = std::max(both.xx, 1e-100), yy = std::max(both.yy, 1e-100);
  kernel.terms(x, y, both.xy / (2 * xx), both.xy / (2 * yy), mask, n, terms);
  outcome.r = std::clamp(both.xy / std::sqrt(xx * yy), -1.0, 1.0);
  return weigh_terms(frame, terms, mask, outcome.r);
}

void Tester::settle(const Frame& frame, double cap, Outcome& outcome) {
  const auto x = static_cast<std::size_t>(outcome.x), y = static_cast<std::size_t>(outcome.y);
  evidence.settle(frame, shrinkage(table_, frame, x, y, outcome.n, frame.level.knots));
  for (double& z : evidence.z) z = std::clamp(z, -cap, cap);
  conclude(frame.contrasts, evidence.z, outcome);
}

Outcome Tester::test(const Frame& frame, const Residuals& residuals, std::size_t a, std::size_t b,
                     const Values& needed) {
  const Query query{static_cast<std::int32_t>(residuals.variable(a)),
                    static_cast<std::int32_t>(residuals.variable(b)), frame.regulator, frame.given};
  const Obstacle obstacle = first_of(residuals.obstacle(a), residuals.obstacle(b));
  if (obstacle != Obstacle::kNone) {
    const double samples = simd().dot(residuals.mask(a), residuals.mask(b), padded(frame.size()));
    return blank_outcome(query, static_cast<std::size_t>(samples), obstacle);
  }
  Outcome outcome = blank_outcome(query, frame.size(), obstacle);
  bool promising = false;
  if (residuals.complete(a) && residuals.complete(b)) {
    approximate(frame, residuals[a], residuals[b], outcome);
    for (std::size_t k = 0; k < evidence.z.size(); ++k) {
      promising |= std::abs(evidence.z[k]) >= needed[k];
    }
  } else {
    // The shared residuals are a first look. Whatever is at all unusual is fitted anew on its own
    // samples, and capped, so that the first look can screen.
    const double largest = approximate_with_gaps(frame, residuals, a, b, outcome);
    if (outcome.obstacle != 0) return outcome;
    promising = largest >= needed.back();
    if (promising && largest > kNormalUpTo) {
      const Outcome alone = test_alone(query, envelope(largest));
      if (alone.obstacle == 0) return alone;
      // Its own samples cannot support the first look, which is no evidence then.
      settle(frame, 0, outcome);
      return outcome;
    }
  }
  if (promising) {
    settle(frame, HUGE_VAL, outcome);
  } else {
    outcome.p_score = HUGE_VAL;
  }
  return outcome;
}

Outcome Tester::test(const Query& query) { return test_alone(query, HUGE_VAL); }

Outcome Tester::test_alone(const Query& query, double cap) {
  const Single triple = single(query);
  Outcome outcome = blank_outcome(query, triple.frame.size(), triple.obstacle);
  if (triple.obstacle != Obstacle::kNone) return outcome;
  approximate(triple.frame, triple.residuals[0], triple.residuals[1], outcome);
  settle(triple.frame, cap, outcome);
  return outcome;
}

const Frame& Tester::frame_of(const Query& query) {
  Selection selection(table_, query);
  if (!frame_ || !(frame_->regulator == query.regulator) || !(frame_->given == query.given) ||
      frame_->rows != selection.rows) {
    frame_.emplace(table_, std::move(selection), cache);
  }
  return *frame_;
}

Single Tester::single(const Query& query) {
  if (frame_of(query).obstacle != Obstacle::kNone) return {*frame_, pair_, frame_->obstacle};
  pair_.reset(table_, *frame_,
              {static_cast<std::uint32_t>(query.x), static_cast<std::uint32_t>(query.y)});
  pair_.compute(0, 2, scratch);
  return {*frame_, pair_, first_of(pair_.obstacle(0), pair_.obstacle(1))};
}

}  // namespace trim::score
