// How the correlation of a triple's residuals runs along Z.
#include <algorithm>

#include "score/tester.hpp"

namespace trim::score {
namespace {

Values standardised(const double* residuals, const Indices& members) {
  Values values = gather(residuals, members);
  centre(values.data(), members.size());
  const double length = std::sqrt(dot(values, values));
  for (double& value : values) value = length > 1e-9 ? value / length : 0;
  return values;
}

// The standard error of atanh r, where only samples of different clusters are independent.
double error_of(const Values& x, const Values& y, double r, const Indices& members,
                const Indices& clusters) {
  std::vector<std::pair<std::uint32_t, double>> terms;
  for (std::size_t i = 0; i < members.size(); ++i) {
    terms.emplace_back(clusters[members[i]], x[i] * y[i] - r * (x[i] * x[i] + y[i] * y[i]) / 2);
  }
  std::sort(terms.begin(), terms.end());
  double squares = 0, count = 0;
  for (std::size_t i = 0; i < terms.size(); ++count) {
    double sum = 0;
    for (const auto own = terms[i].first; i < terms.size() && terms[i].first == own; ++i) {
      sum += terms[i].second;
    }
    squares += sum * sum;
  }
  if (count < 2 || members.size() < 4) return HUGE_VAL;
  const double seen = std::sqrt(squares * count / (count - 1)) / std::max(1 - r * r, 1e-12);
  return std::max(seen, 1 / std::sqrt(static_cast<double>(members.size() - 3)));
}

}  // namespace

Profile describe(const Query& query, const Binning& binning, Tester& tester) {
  if (tester.fit_pair(query) != Obstacle::kNone) return {};
  const Table& table = tester.table;
  const PreparedZ& prepared = tester.latest();
  const Indices clusters =
      binning.band ? prepared.dependence->clusters(table.memories(query)) : Indices{};
  const auto correlate = [&](const Indices& members) {
    const Values x = standardised(tester.pair[0], members);
    const Values y = standardised(tester.pair[1], members);
    Correlation found{std::clamp(dot(x, y), -1.0, 1.0), static_cast<double>(members.size())};
    if (!binning.band) return found;
    const double middle = std::atanh(std::clamp(found.r, -1 + 1e-12, 1 - 1e-12));
    const double reach = kBandErrors * error_of(x, y, found.r, members, clusters);
    found.low = std::tanh(middle - reach);
    found.high = std::tanh(middle + reach);
    return found;
  };
  const std::size_t bins = binning.bins != 0 ? binning.bins : default_bins(prepared.size());
  return profile_of(query, prepared, bin_starts(prepared.axis, bins), correlate,
                    table[query.x].values, table[query.y].values, binning);
}

}  // namespace trim::score
