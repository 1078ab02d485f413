#include "score/tester.hpp"

namespace trim::score {
namespace {

Obstacle first_of(Obstacle a, Obstacle b) {
  return a == Obstacle::kNone || (b != Obstacle::kNone && b < a) ? b : a;
}

}  // namespace

NeededZ::NeededZ(const std::vector<Contrast>& contrasts, double most_p) : threshold(most_p) {
  const auto needed = [this](double share) {
    return threshold >= 1 ? 0 : under_envelope(two_sided_z(threshold * share)) * (1 - 1e-9);
  };
  with_gaps = needed(1);
  for (std::size_t k = 0; k < contrasts.size(); ++k) {
    const bool as_before = k > 0 && contrasts[k].share == contrasts[k - 1].share;
    of_contrast.push_back(as_before ? of_contrast.back() : needed(contrasts[k].share));
  }
}

double Tester::approximate(const PreparedZ& prepared) {
  const ScoreKernels& kernel = simd();
  const Dependence& dependence = *prepared.dependence;
  const std::size_t count = prepared.contrasts.size(), n = padded(prepared.size());
  products_ = storage_.reserve(count * n);
  z_.resize(count);
  moments_.resize(count);
  const auto [terms, mask] = dependence.centre(terms_.view, workspace.sums);
  dependence.measure(terms, workspace.sums);
  const double present = mask != nullptr ? kernel.dot(mask, mask, n) : 0;
  double largest = 0;
  for (std::size_t k = 0; k < count; ++k) {
    // With gaps, the contrast is centred on the samples that have a term.
    const double* weights = prepared.contrasts[k].weights.data();
    const double mean = mask != nullptr ? kernel.dot(weights, mask, n) / present : 0;
    double* products = products_ + k * n;
    moments_[k] = dependence.sum_units(products, kernel.weigh(terms, weights, mean, n, products));
    z_[k] = dependence.first_z(k, moments_[k], 1, workspace.sums);
    largest = std::max(largest, std::abs(z_[k]));
  }
  return largest;
}

double Tester::approximate(const PreparedZ& prepared, const double* x, const double* y,
                           bool in_tail) {
  const std::vector<Contrast>& contrasts = prepared.contrasts;
  const Dependence& dependence = *prepared.dependence;
  const double of_squares = terms_.correlate(x, y, prepared.size());
  if (!in_tail && dependence.needs_only_products() && contrasts.size() <= 2 &&
      !are_copies(terms_.r)) {
    const double* weights[] = {contrasts.front().weights.data(), contrasts.back().weights.data()};
    moments_.resize(2);
    simd().term_moments(x, y, of_squares, weights, padded(prepared.size()), moments_.data());
    z_ = {normal_z(moments_[0]), normal_z(moments_[1])};
    z_.resize(contrasts.size());
    products_ = storage_.reserve(contrasts.size() * padded(prepared.size()));
    const double largest = std::max(std::abs(z_.front()), std::abs(z_.back()));
    if (largest <= kNormalUpTo) return largest;
  }
  terms_.write(x, y, of_squares);
  return approximate(prepared);
}

Outcome Tester::settle(const ZForMeasurements& prepared, const Query& query,
                       const Residuals& residuals, const Pair& slots, double cap,
                       double threshold) {
  Outcome outcome(query, terms_.samples);
  outcome.r = terms_.r;
  const bool pooled = table.pools().has(query.x);
  if (pooled) outcome.partners = partners_;
  const Dependence& dependence = *prepared.dependence;
  const Memories memories = prepared.memories(table, residuals.variables(slots));
  const auto fill = [&](Values& z, auto z_of) {
    z.resize(z_.size());
    for (std::size_t k = 0; k < z_.size(); ++k) {
      const double crowding = prepared.sliced ? prepared.crowding[k] : 1;
      // Where edges share a factor, their summed terms are much its square, so the spread's fit
      // counts.
      const double further = pooled ? static_cast<double>(prepared.spread.knots) : 0;
      const double shrink = shrinkage(dependence, residuals.regressors(slots, crowding) + further,
                                      outcome.n, memories);
      const double* products = products_ + k * padded(prepared.size());
      const auto [terms, mask] = terms_.view;
      Sum sum{k,        terms,       mask,    prepared.contrasts[k].weights.data(),
              products, moments_[k], terms_.r};
      if (pooled) sum.shuffled = Shuffled(terms, sum.contrast, prepared.size());
      z[k] = std::clamp(z_of(z_[k], sum) * shrink, -cap, cap);
    }
  };
  if (threshold < 1 && !pooled) {
    fill(bounds_, [&](double first, const Sum& sum) { return dependence.most_z(first, sum); });
    outcome.p_score = HUGE_VAL;
    if (p_score(prepared.contrasts, bounds_) > threshold) return outcome;
  }
  fill(z_,
       [&](double first, const Sum& sum) { return dependence.tail_z(first, sum, workspace.sums); });
  conclude(prepared.contrasts, z_, outcome);
  return outcome;
}

Outcome Tester::test(const ZForMeasurements& prepared, const Residuals& residuals,
                     const Pair& slots, const NeededZ& needed) {
  const auto [a, b] = slots;
  const auto [x, y] = residuals.variables(slots);
  const Query query{x, y, prepared.regulator};
  const bool complete = residuals.complete(a) && residuals.complete(b);
  const std::size_t n = prepared.size();
  if (!complete)
    terms_.compute(residuals[a], residuals[b], residuals.mask(a), residuals.mask(b), n);
  const std::size_t samples = complete ? n : terms_.samples;
  Obstacle obstacle = first_of(residuals.obstacle(a), residuals.obstacle(b));
  if (obstacle == Obstacle::kNone && samples < kLeastSamples) obstacle = Obstacle::kFewSamples;
  Outcome outcome(query, samples, obstacle);
  if (outcome.skipped()) return outcome;

  const bool screened = needed.with_gaps > kNormalUpTo;
  if (screened && !complete && SortedFit::suits(table, prepared) &&
      sorted_fit_.fails(prepared, table[x], table[y], needed.threshold)) {
    outcome.p_score = HUGE_VAL;
    return outcome;
  }
  const double largest = complete ? approximate(prepared, residuals[a], residuals[b], screened)
                                  : approximate(prepared);
  bool promising = !complete && largest >= needed.with_gaps;
  for (std::size_t k = 0; complete && k < needed.of_contrast.size(); ++k) {
    promising |= std::abs(z_[k]) >= needed.of_contrast[k];
  }
  if (!promising) {
    outcome.p_score = HUGE_VAL;
    return outcome;
  }
  if (complete || largest <= kNormalUpTo)
    return settle(prepared, query, residuals, slots, HUGE_VAL, needed.threshold);

  // With gaps, the shared residuals are a first look. Whatever is at all unusual is fitted anew on
  // its own samples, and capped, so that the first look can screen.
  const Outcome alone = test(query, envelope(largest), needed.threshold);
  // If its own samples cannot support the first look, that is no evidence.
  return alone.skipped() ? settle(prepared, query, residuals, slots, 0) : alone;
}

Outcome Tester::test_pool(const ZForMeasurements& prepared, const Residuals& residuals,
                          const Query& query, const Indices& slots, const NeededZ& needed) {
  add_up(residuals, query.x, slots, prepared.size());
  if (partners_ == 0) return {query, prepared.size(), Obstacle::kNoEdges};
  if (approximate(prepared) >= needed.with_gaps) {
    return settle(prepared, query, residuals, ends_, HUGE_VAL);
  }
  Outcome outcome(query, terms_.samples);
  outcome.p_score = HUGE_VAL;
  return outcome;
}

Outcome Tester::test(const Query& query, double cap, double threshold) {
  const Obstacle obstacle = fit(query);
  if (obstacle != Obstacle::kNone) return {query, prepared_->size(), obstacle};
  if (!table.pools().has(query.x)) terms_.compute(fitted[0], fitted[1], prepared_->size());
  if (prepared_->strata) terms_.centre_within(*prepared_->strata);
  approximate(*prepared_);
  return settle(*prepared_, query, fitted, ends_, cap, threshold);
}

const ZForMeasurements& Tester::prepare(const Query& query) {
  const auto whole = [&](std::uint32_t v) { return v >= table.size() || table[v].complete(); };
  const bool of_all = whole(query.x) && whole(query.y);
  if (prepared_ && of_all && prepared_for_all_ && prepared_->serves(query)) return *prepared_;
  prepared_for_all_ = of_all;
  Selection selection = select_samples(table, query);
  const bool alike = prepared_ && prepared_->regulator == query.regulator &&
                     prepared_->by_groups == query.by_groups &&
                     prepared_->samples == selection.samples;
  if (alike && prepared_->given == query.given) return *prepared_;
  cause.reset(), step.reset();
  std::optional<ZForMeasurements> earlier = std::exchange(prepared_, std::nullopt);
  prepared_.emplace(table, std::move(selection), workspace,
                    alike && earlier->testable() ? &*earlier : nullptr);
  return *prepared_;
}

Obstacle Tester::fit(const Query& query) {
  if (!prepare(query).testable()) return prepared_->obstacle;
  const Indices ends = table.ends_of(query);
  fitted.reset(table, *prepared_, ends, /*selected=*/!table.pools().has(query.x));
  fitted.compute(0, ends.size(), workspace);
  ends_ = {0, 1};
  if (!table.pools().has(query.x)) return first_of(fitted.obstacle(0), fitted.obstacle(1));
  pool_ = query.x;
  slots_ = slots_of(ends, table.size());
  add_up(fitted, pool_, slots_, prepared_->size());
  return partners_ > 0 ? Obstacle::kNone : Obstacle::kNoEdges;
}

}  // namespace trim::score
