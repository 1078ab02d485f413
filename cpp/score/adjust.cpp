#include "score/adjust.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "base/random.hpp"
#include "score/ranking.hpp"
#include "score/span.hpp"

namespace trim::score {
namespace {

// The regression on the design, for the samples that a variable has.
struct Regression {
  Regression(const Design& design, Indices present)
      : rows(std::move(present)), span(design, rows), leverages(span.leverages(rows.size())) {}

  // Empty if nothing is left.
  Values residuals(const double* scores) const {
    Values left = gather(scores, rows);
    span.remove_from(left.data());
    return dot(left, left) > 1e-12 * static_cast<double>(rows.size()) ? left : Values{};
  }

  void even_out(Values& left) const {
    Values sizes = zeros(rows.size());
    double mean = 0;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      left[i] /= std::sqrt(std::max(1 - leverages[i], 0.05));
      mean += sizes[i] = std::abs(left[i]);
    }
    mean /= static_cast<double>(rows.size());
    span.remove_from(sizes.data());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      // In a group of two or three, the fitted spread is little but the sample's own size.
      const double trust = std::max(0.0, 1 - 2 * leverages[i]);
      const double fitted = std::abs(left[i]) - sizes[i];
      left[i] /= std::max(mean + trust * (fitted - mean), kLeastSpread * mean);
      // A sample that is fitted exactly leaves rounding, which must not order it.
      if (leverages[i] > 1 - 1e-9) left[i] = 0;
    }
  }

  Indices rows;
  Span span;
  Values leverages;
};

// One for each thread. Variables often have the same gaps, so it keeps the latest regression.
class Regressions {
 public:
  Regressions(const Design& design, const Regression& complete)
      : design_(design), complete_(complete) {}

  const Regression& of(const double* values) {
    Indices present;
    for (const std::uint32_t row : design_.sequence()) {
      if (!std::isnan(values[row])) present.push_back(row);
    }
    if (present.size() == design_.samples()) return complete_;
    if (!latest_ || latest_->rows != present) latest_.emplace(design_, std::move(present));
    return *latest_;
  }

 private:
  const Design& design_;
  const Regression& complete_;
  std::optional<Regression> latest_;
};

Values residuals_of(const Regression& regression, Ranking& ranking, double* scores) {
  if (ranking.constant()) return {};
  if (ranking.tied()) {
    // Broken ties would leave noise even of a copy of a covariate.
    ranking.write_scores_with_ties(scores);
    if (regression.residuals(scores).empty()) return {};
  }
  ranking.write_scores(scores);
  return regression.residuals(scores);
}

}  // namespace

void adjust(const double* values, const std::vector<std::string>& names, std::uint64_t seed,
            const Design& design, Workers& workers, double* adjusted) {
  const std::uint32_t n = design.samples();
  const Regression complete(design, design.sequence());
  const auto threads = static_cast<std::size_t>(workers.threads());
  std::vector<Ranking> rankings(threads);
  std::vector<Regressions> regressions(threads, {design, complete});
  workers.for_each(names.size(), [&](std::size_t v, int thread) {
    Ranking& ranking = rankings[static_cast<std::size_t>(thread)];
    const double* raw = values + v * n;
    double* out = adjusted + v * n;
    const std::uint64_t key = subkey(seed, names[v]);
    std::copy_n(raw, n, out);
    const std::size_t count = ranking.sort(raw, n, key).size();
    if (count == 0) return;
    const Regression& regression = regressions[static_cast<std::size_t>(thread)].of(raw);
    Values left = residuals_of(regression, ranking, out);
    if (left.empty()) {
      for (const std::uint32_t row : regression.rows) out[row] = 0;
      return;
    }
    regression.even_out(left);
    for (std::size_t i = 0; i < count; ++i) out[regression.rows[i]] = left[i];
    ranking.sort(out, n, key);
    ranking.write_scores(out);
  });
}

void regress_out(const Design& design, std::size_t variables, Workers& workers, double* values) {
  const Regression complete(design, design.sequence());
  std::vector<Regressions> regressions(static_cast<std::size_t>(workers.threads()),
                                       {design, complete});
  workers.for_each(variables, [&](std::size_t v, int thread) {
    double* own = values + v * design.samples();
    const Regression& regression = regressions[static_cast<std::size_t>(thread)].of(own);
    Values left = gather(own, regression.rows);
    regression.span.remove_from(left.data());
    for (std::size_t i = 0; i < regression.rows.size(); ++i) own[regression.rows[i]] = left[i];
  });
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
