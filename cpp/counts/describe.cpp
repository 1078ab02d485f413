#include "counts/describe.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "counts/quantiles.hpp"

namespace trim::counts {
namespace {

using score::Axis;

constexpr double kLeastBins = 3, kMostBins = 20;
// A bin should say as much as this many cells whose rates were known exactly.
constexpr double kExactInBin = 40;
// Before its cells are seen, the variance of a bin is that of the whole, give or take this share.
constexpr double kVarianceLeeway = 0.5;

// The correlation of a triple's rates in any part of its cells.
class Parts {
 public:
  Parts(const Frame& frame, Tester& tester)
      : frame_(frame),
        x_(tester.pair[0]),
        y_(tester.pair[1]),
        whole_(simd().pair_sums(x_, y_, blocked(frame.size()))),
        variance_(tester.make_terms(frame, whole_, x_, y_)),
        terms_(tester.terms),
        shifts_(blocked(frame.size())) {
    // What the covariates do to the correlation, beside Z, is taken out of every part.
    Equations& equations = tester.fitter.equations;
    equations.build(frame.tested, tester.weights, terms_, frame.tested.size());
    Values coefficients = equations.solve(equations.targets());
    std::fill_n(&coefficients[frame.row_of(0)], frame.contrasts.size(), 0.0);
    simd().combine(frame.tested.view(), coefficients.data(), shifts_.data());
    const double mean = score::simd().dot(shifts_.data(), tester.weights, shifts_.size());
    for (double& shift : shifts_) shift -= mean / whole_.weight;
  }

  double exact_cells() const { return whole_.weight * whole_.variance_x * whole_.variance_y; }

  double weight(std::uint32_t member) const { return x_.weights[member] * y_.weights[member]; }

  struct Part {
    double r, weight;
  };

  Part operator()(const Indices& members) const {
    PairSums sums{};
    for (const std::uint32_t i : members) {
      const double wx = x_.weights[i], wy = y_.weights[i];
      sums.weight += wx * wy, sums.noise_x += wy * wy, sums.noise_y += wx * wx;
      sums.xy += x_.first[i] * y_.first[i] - wx * wy * shifts_[i];
      sums.xx += x_.second[i] * wy, sums.yy += y_.second[i] * wx;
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

  // The standard error of a part's correlation.
  double error(const Indices& members) const {
    std::map<std::size_t, std::pair<double, double>> units;
    double sum = 0, weight = 0, squares = 0;
    for (const std::uint32_t i : members) {
      const auto run = std::upper_bound(frame_.runs.begin(), frame_.runs.end(), i);
      auto& unit = units[frame_.by_group ? run[-1] : i];
      const double w = x_.weights[i] * y_.weights[i];
      unit.first += terms_[i], sum += terms_[i], unit.second += w, weight += w;
    }
    if (units.size() < 2) return HUGE_VAL;
    for (const auto& [key, unit] : units) {
      squares += std::pow(unit.first - sum * unit.second / weight, 2);
    }
    const auto count = static_cast<double>(units.size());
    return std::sqrt(std::max(squares * count / (count - 1), variance_ * weight)) / weight /
           whole_.spread();
  }

 private:
  const Frame& frame_;
  DeviationView x_, y_;
  Rates whole_;
  double variance_;
  const double* terms_;
  Values shifts_;
};

// Bins of a gene hold equal ranges of its quantiles, so the zeros of a sparse one stay together.
// The cut that best parts its trend is always made, and the others where they leave enough weight.
Indices gene_bins(const Frame& frame, const Variable& z, const Parts& parts, std::size_t bins) {
  const Axis& axis = frame.axis;
  Values weights{0}, sums{0};
  for (const std::uint32_t member : axis.order) {
    weights.push_back(weights.back() + parts.weight(member));
    sums.push_back(sums.back() + parts.weight(member) * z.trend[frame.rows[member]]);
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

Indices bins_along(const Frame& frame, const Parts& parts, std::size_t bins, Tester& tester) {
  if (bins == 0) {
    const auto most = static_cast<double>(score::grid_side(frame.size()));
    bins = static_cast<std::size_t>(
        std::clamp(parts.exact_cells() / kExactInBin, kLeastBins, std::min(most, kMostBins)));
  }
  const auto z = tester.table().variable_of(frame.z, tester.fitter);
  return z->trend.empty() ? score::bin_starts(frame.axis, bins) : gene_bins(frame, *z, parts, bins);
}

// Sets all of the description but the cuts, and returns the correlation in each interval.
Values summarise(const Query& query, const std::vector<Indices>& intervals, const Parts& parts,
                 std::size_t side, Tester& tester, score::Description& description) {
  const Indices& cells = tester.frame_of(query).rows;
  const auto x = tester.table().variable(static_cast<std::size_t>(query.x), tester.fitter);
  const auto y = tester.table().variable(static_cast<std::size_t>(query.y), tester.fitter);
  Values levels, weights;
  description.s = 0;
  for (Indices members : intervals) {
    const Parts::Part part = parts(members);
    levels.push_back(part.r), weights.push_back(part.weight);
    for (std::uint32_t& member : members) member = cells[member];
    description.s += score::grid_entropy(x->scattered.data(), y->scattered.data(), members, side) /
                     static_cast<double>(intervals.size());
  }
  description.r_low = levels.front(), description.r_high = levels.back();
  description.effect = static_cast<std::int32_t>(score::effect_of(levels, weights));
  return levels;
}

// The rest, and then the level.
std::vector<Indices> against_the_rest(const Axis& axis, std::int32_t level) {
  const auto found = std::lower_bound(axis.values.begin(), axis.values.end() - 1, level);
  const auto value = static_cast<std::size_t>(found - axis.values.begin());
  std::vector<Indices> sides(2);
  for (std::size_t place = 0; place < axis.size(); ++place) {
    const bool own = place >= axis.starts[value] && place < axis.starts[value + 1];
    sides[own].push_back(axis.order[place]);
  }
  return sides;
}

}  // namespace

score::Profile describe(const Query& query, std::int32_t level, const score::Binning& binning,
                        bool band, Tester& tester) {
  const double none = std::nan("");
  score::Profile profile{{none, none, none, none, none, -1}, {}, {}, {}, {}, {}, {}, {}, {}};
  if (tester.fit_pair(query) != Obstacle::kNone) return profile;
  const Frame& frame = tester.frame_of(query);
  const Axis& axis = frame.axis;
  const Parts parts(frame, tester);
  const std::size_t side = binning.bins != 0 ? binning.bins : score::grid_side(frame.size());
  const Indices& starts = profile.starts = bins_along(frame, parts, binning.bins, tester);
  const auto between = [&](std::size_t first, std::size_t last) {
    return Indices(axis.order.begin() + starts[first], axis.order.begin() + starts[last]);
  };

  for (const std::uint32_t member : axis.order) profile.rows.push_back(frame.rows[member]);
  profile.z_rows = profile.rows;
  Values weights;
  for (std::size_t b = 0; b + 1 < starts.size(); ++b) {
    const Parts::Part bin = parts(between(b, b + 1));
    profile.r.push_back(bin.r), weights.push_back(bin.weight);
    if (!band) continue;
    const double reach = 1.959964 * parts.error(between(b, b + 1));
    profile.low.push_back(std::max(bin.r - reach, -1.0));
    profile.high.push_back(std::min(bin.r + reach, 1.0));
  }

  if (axis.categorical) {
    profile.bounds.resize(starts.size());
    std::iota(profile.bounds.begin(), profile.bounds.end(), 0U);
    profile.levels = profile.r;
    summarise(query, against_the_rest(axis, level), parts, side, tester, profile.description);
    return profile;
  }
  const Indices& bounds = profile.bounds = score::cut_profile(profile.r, weights, binning.splits);
  std::vector<Indices> intervals;
  for (std::size_t k = 1; k < bounds.size(); ++k) {
    intervals.push_back(between(bounds[k - 1], bounds[k]));
  }
  profile.levels = summarise(query, intervals, parts, side, tester, profile.description);
  const auto cut_at = [&](std::size_t bin) {
    const auto above = std::lower_bound(axis.starts.begin(), axis.starts.end(), starts[bin]);
    const auto value = static_cast<std::size_t>(above - axis.starts.begin());
    return axis.values[value - 1] / 2 + axis.values[value] / 2;
  };
  if (intervals.size() > 1) {
    profile.description.z_low = cut_at(bounds[1]);
    profile.description.z_high = cut_at(bounds[bounds.size() - 2]);
  }
  return profile;
}

}  // namespace trim::counts
