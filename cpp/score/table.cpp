#include "score/table.hpp"

#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "score/ranking.hpp"
#include "score/span.hpp"

namespace trim::score {
namespace {

// Pairs that straddle two groups are few, and centring each group leaves them uncorrelated.
double memory_of(const Design& design, const Values& scores) {
  constexpr double kForgotten = 0.05;
  Indices rows;
  for (const std::uint32_t row : design.sequence()) {
    if (!std::isnan(scores[row])) rows.push_back(row);
  }
  const std::size_t n = rows.size();
  Values series = gather(scores.data(), rows);
  centre_runs(design.runs(rows), series.data());
  series.resize(n + 2 * kPack);
  const auto covariance = [&](std::size_t lag) {
    return simd().dot(series.data(), series.data() + lag, padded(n - lag));
  };
  const double variance = covariance(0);
  double memory = 1;
  // The steps grow with the lag, which keeps the cost near n log n.
  for (std::size_t lag = 1, step = 1; lag + step < n; lag += step, step = 1 + lag / 8) {
    const double correlation = covariance(lag + step / 2) / variance;
    if (!(correlation > kForgotten)) break;
    memory += 2 * static_cast<double>(step) * correlation * correlation;
  }
  return memory;
}

}  // namespace

Table::Table(const double* values, const std::vector<std::string>& names, Regulators regulators,
             Design design, bool series, std::uint64_t seed, Workers& workers)
    : design_(std::move(design)),
      series_(series),
      regulators_(std::move(regulators)),
      size_(names.size()) {
  const std::uint32_t n = design_.samples();
  std::vector<const Regulator*> external;
  for (const Regulator& z : regulators_) {
    column_of_.push_back(z.external() ? size_ + external.size()
                                      : static_cast<std::size_t>(z.variable));
    if (z.external()) external.push_back(&z);
  }
  columns_.resize(size_ + external.size());
  std::vector<Ranking> rankings(static_cast<std::size_t>(workers.threads()));
  workers.for_each(columns_.size(), [&](std::size_t v, int thread) {
    Ranking& ranking = rankings[static_cast<std::size_t>(thread)];
    Column& column = columns_[v];
    column.values = v < size_ ? values + v * n : external[v - size_]->values;
    const std::string& name = v < size_ ? names[v] : external[v - size_]->name;
    const std::vector<Ranked>& sorted = ranking.sort(column.values, n, subkey(seed, name));
    column.order.reserve(sorted.size());
    for (const Ranked& item : sorted) column.order.push_back(item.index);
    column.scores.assign(n, std::nan(""));
    ranking.write_scores(column.scores.data());
    column.constant = ranking.constant();
    column.memory = 1;
    if (!series || column.constant) return;
    // Broken ties would hide how slowly a two-valued variable changes.
    Values with_ties = column.scores;
    ranking.write_scores_with_ties(with_ties.data());
    column.memory = memory_of(design_, with_ties);
  });
}

}  // namespace trim::score
