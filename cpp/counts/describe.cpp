// How the correlation of two rates runs along Z.
#include <algorithm>
#include <cmath>
#include <map>

#include "counts/quantiles.hpp"
#include "counts/tester.hpp"

namespace trim::counts {
namespace {

using score::Axis;

constexpr double kLeastBins = 3;
// A bin should say as much as this many cells whose rates were known exactly.
constexpr double kExactInBin = 40;
// Before its cells are seen, the variance of a bin is that of the whole, give or take this share.
constexpr double kVarianceLeeway = 0.5;

// The correlation of a triple's rates in any part of its cells.
class Parts {
 public:
  // The tester holds the pair's deviations.
  Parts(const ZForCounts& prepared, Tester& tester)
      : x_(tester.pair[0]),
        y_(tester.pair[1]),
        whole_(simd().pair_sums(x_, y_, blocked(prepared.size()))),
        terms_(tester.terms_of(whole_, x_, y_, prepared.size())),
        shifts_(blocked(prepared.size())) {
    // What the covariates do to the correlation, beside Z, is taken out of every part.
    Equations& equations = tester.fitter.equations;
    equations.build(prepared.tested, terms_.weights, terms_.values, prepared.tested.size());
    Values coefficients = equations.solve(equations.targets());
    std::fill_n(&coefficients[prepared.nuisances()], prepared.contrasts.size(), 0.0);
    simd().combine(prepared.tested.view(), coefficients.data(), shifts_.data());
    const double mean = score::simd().dot(shifts_.data(), terms_.weights, shifts_.size());
    for (double& shift : shifts_) shift -= mean / whole_.weight;
  }

  double exact_cells() const { return whole_.weight * whole_.variance_x * whole_.variance_y; }

  double weight(std::uint32_t member) const { return x_.weights[member] * y_.weights[member]; }

  score::Correlation correlation(const Indices& members) const {
    PairSums sums{};
    for (const std::uint32_t i : members) {
      const double wx = x_.weights[i], wy = y_.weights[i];
      sums.weight += wx * wy;
      sums.noise_x += wy * wy;
      sums.noise_y += wx * wx;
      sums.xy += x_.first[i] * y_.first[i] - wx * wy * shifts_[i];
      sums.xx += x_.second[i] * wy;
      sums.yy += y_.second[i] * wx;
    }
    const auto variance = [&](double sum, double noise, double overall) {
      const double leeway = kVarianceLeeway * overall * sums.weight;
      const double trust = leeway * leeway / (leeway * leeway + 2 * noise);
      return std::max(overall + trust * (sum / sums.weight - overall), 0.01 * overall);
    };
    const double spread = std::sqrt(variance(sums.xx, sums.noise_x, whole_.variance_x) *
                                    variance(sums.yy, sums.noise_y, whole_.variance_y));
    return {std::clamp(sums.xy / sums.weight / spread, -1.0, 1.0), sums.weight};
  }

  // The standard error of a part's correlation, where different clusters are independent.
  double error(const Indices& members, const Indices& clusters) const {
    struct Total {
      double sum = 0, weight = 0;
    };
    std::map<std::uint32_t, Total> totals;
    Total all;
    for (const std::uint32_t i : members) {
      for (Total* total : {&all, &totals[clusters[i]]}) {
        total->sum += terms_.values[i];
        total->weight += weight(i);
      }
    }
    if (totals.size() < 2) return HUGE_VAL;
    double squares = 0;
    for (const auto& [cluster, total] : totals) {
      squares += std::pow(total.sum - all.sum * total.weight / all.weight, 2);
    }
    const auto count = static_cast<double>(totals.size());
    const double variance = std::max(squares * count / (count - 1), terms_.variance * all.weight);
    return std::sqrt(variance) / all.weight / whole_.spread();
  }

 private:
  DeviationView x_, y_;
  Rates whole_;
  WeightedTerms terms_;
  Values shifts_;
};

// Bins of a gene hold equal ranges of its quantiles, so the zeros of a sparse one stay together.
// The cut that best parts its trend is always made, and the others where they leave enough weight.
Indices gene_bins(const ZForCounts& prepared, const Variable& z, const Parts& parts,
                  std::size_t bins) {
  const Axis& axis = prepared.axis;
  Values weights{0}, sums{0};
  for (const std::uint32_t member : axis.order) {
    weights.push_back(weights.back() + parts.weight(member));
    sums.push_back(sums.back() + parts.weight(member) * z.trend[prepared.samples[member]]);
  }
  Indices cuts;
  for (std::size_t b = 1; b < bins; ++b) {
    const double value = normal_quantile(static_cast<double>(b) / static_cast<double>(bins));
    const auto above = std::lower_bound(axis.values.begin(), axis.values.end(), value);
    const std::uint32_t cut = axis.starts[static_cast<std::size_t>(above - axis.values.begin())];
    if (weights[cut] > 0 && weights[cut] < weights.back()) cuts.push_back(cut);
  }
  if (cuts.empty()) return score::bin_starts(axis, bins);
  const auto parted = [&](std::uint32_t cut) {
    const double gap = sums[cut] - sums.back() * weights[cut] / weights.back();
    return gap * gap / (weights[cut] * (weights.back() - weights[cut]));
  };
  const auto worse = [&](std::uint32_t a, std::uint32_t b) { return parted(a) < parted(b); };
  Indices starts{0, *std::max_element(cuts.begin(), cuts.end(), worse), axis.starts.back()};
  const double least = weights.back() / static_cast<double>(3 * bins);
  for (const std::uint32_t cut : cuts) {
    const auto next = std::upper_bound(starts.begin(), starts.end(), cut);
    if (std::min(weights[cut] - weights[next[-1]], weights[*next] - weights[cut]) >= least) {
      starts.insert(next, cut);
    }
  }
  return starts;
}

}  // namespace

score::Profile describe(const Query& query, const score::Binning& binning, Tester& tester) {
  if (tester.fit_pair(query) != Obstacle::kNone) return {};
  const ZForCounts& prepared = tester.prepare(query);
  const Parts parts(prepared, tester);
  const Indices clusters = binning.band ? prepared.dependence->clusters({}) : Indices{};
  const auto correlate = [&](const Indices& members) {
    score::Correlation found = parts.correlation(members);
    if (!binning.band) return found;
    const double reach = score::kBandErrors * parts.error(members, clusters);
    found.low = std::max(found.r - reach, -1.0);
    found.high = std::min(found.r + reach, 1.0);
    return found;
  };
  const Table& table = tester.table;
  const auto x = table.variable(query.x, tester.fitter), y = table.variable(query.y, tester.fitter);
  const auto z = table.variable(table.column_of(query.regulator.z), tester.fitter);
  const auto most = static_cast<double>(score::default_bins(prepared.size()));
  const double filled = std::clamp(parts.exact_cells() / kExactInBin, kLeastBins, most);
  const std::size_t bins = binning.bins != 0 ? binning.bins : static_cast<std::size_t>(filled);
  const Indices starts =
      z->is_gene() ? gene_bins(prepared, *z, parts, bins) : score::bin_starts(prepared.axis, bins);
  return score::profile_of(query, prepared, starts, correlate, x->scattered.data(),
                           y->scattered.data(), binning);
}

}  // namespace trim::counts
