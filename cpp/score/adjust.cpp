#include "score/adjust.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "base/random.hpp"
#include "score/scores.hpp"
#include "score/span.hpp"

namespace trim::score {
namespace {

// The regression on the design, for the samples that a variable has.
struct Regression {
  Regression(const Design& design, Indices present)
      : samples(std::move(present)),
        span(design, samples),
        leverages(span.leverages(samples.size())) {}

  Values residuals(const double* values) const {
    Values left = gather(values, samples);
    span.remove_from(left.data());
    return left;
  }

  void scatter(const Values& left, double* values) const {
    for (std::size_t i = 0; i < samples.size(); ++i) values[samples[i]] = left[i];
  }

  void even_out(Values& left) const {
    Values sizes = zeros(samples.size());
    double mean = 0;
    for (std::size_t i = 0; i < samples.size(); ++i) {
      left[i] /= std::sqrt(std::max(1 - leverages[i], 0.05));
      sizes[i] = std::abs(left[i]);
      mean += sizes[i];
    }
    mean /= static_cast<double>(samples.size());
    span.remove_from(sizes.data());
    for (std::size_t i = 0; i < samples.size(); ++i) {
      // In a group of two or three, the fitted spread is little but the sample's own size.
      const double trust = std::max(0.0, 1 - 2 * leverages[i]);
      const double fitted = std::abs(left[i]) - sizes[i];
      left[i] /= std::max(mean + trust * (fitted - mean), kLeastSpread * mean);
      // A sample that is fitted exactly leaves rounding, which must not order it.
      if (leverages[i] > 1 - 1e-9) left[i] = 0;
    }
  }

  Indices samples;
  Span span;
  Values leverages;
};

// Calls task(v, row, regression, ranking) for each variable that has a value.
template <class Task>
void for_variables(const Design& design, std::size_t count, Workers& workers, double* values,
                   Task task) {
  struct State {
    std::optional<Regression> complete, with_gaps;  // variables often have the same gaps
    Ranking ranking;
  };
  PerThread<State>(workers).for_each(count, [&](std::size_t v, State& own) {
    double* row = values + v * design.samples();
    Indices present = design.present(row);
    if (present.empty()) return;
    auto& regression = present.size() == design.samples() ? own.complete : own.with_gaps;
    if (!regression || regression->samples != present)
      regression.emplace(design, std::move(present));
    task(v, row, *regression, own.ranking);
  });
}

// Empty if the design explains the variable last ranked.
Values residuals_of(const Regression& regression, Ranking& ranking, double* scores) {
  const double negligible = 1e-12 * static_cast<double>(regression.samples.size());
  if (ranking.constant()) return {};
  if (ranking.tied()) {
    // Broken ties would leave noise even of a copy of a covariate.
    ranking.write_scores_with_ties(scores);
    const Values left = regression.residuals(scores);
    if (dot(left, left) <= negligible) return {};
  }
  ranking.write_scores(scores);
  Values left = regression.residuals(scores);
  return dot(left, left) > negligible ? left : Values{};
}

}  // namespace

void regress_out(const Design& design, std::size_t variables, Workers& workers, double* values) {
  const auto one = [](std::size_t, double* row, const Regression& regression, Ranking&) {
    regression.scatter(regression.residuals(row), row);
  };
  for_variables(design, variables, workers, values, one);
}

void adjust(const Design& design, const std::vector<std::string>& names, std::uint64_t seed,
            Workers& workers, double* values) {
  const auto one = [&](std::size_t v, double* row, const Regression& regression, Ranking& ranking) {
    const std::uint64_t key = subkey(seed, names[v]);
    ranking.sort(row, design.samples(), key);
    Values left = residuals_of(regression, ranking, row);
    if (left.empty()) return regression.scatter(zeros(design.samples()), row);
    regression.even_out(left);
    regression.scatter(left, row);
    ranking.sort(row, design.samples(), key);
    ranking.write_scores(row);
  };
  for_variables(design, names.size(), workers, values, one);
}

double neighbour_bias(const Design& design) {
  const Span span(design, design.sequence());
  double sum = 0;
  for (const Values& regressor : span.basis()) {
    sum += std::inner_product(regressor.begin() + 1, regressor.end(), regressor.begin(), 0.0);
  }
  return sum / std::max(1.0, design.samples() - static_cast<double>(span.basis().size()));
}

}  // namespace trim::score
