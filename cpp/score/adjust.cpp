#include "score/adjust.hpp"

#include <algorithm>
#include <cmath>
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
  std::vector<std::optional<Regression>> partial(threads);
  workers.for_each(names.size(), [&](std::size_t v, int thread) {
    Ranking& ranking = rankings[static_cast<std::size_t>(thread)];
    std::optional<Regression>& own = partial[static_cast<std::size_t>(thread)];
    const double* raw = values + v * n;
    double* out = adjusted + v * n;
    const std::uint64_t key = subkey(seed, names[v]);
    std::copy_n(raw, n, out);
    const std::size_t count = ranking.sort(raw, n, key).size();
    if (count == 0) return;
    if (count < n) {
      Indices present;
      for (const std::uint32_t row : design.sequence()) {
        if (!std::isnan(raw[row])) present.push_back(row);
      }
      if (!own || own->rows != present) own.emplace(design, std::move(present));
    }
    const Regression& regression = count < n ? *own : complete;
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

}  // namespace trim::score
