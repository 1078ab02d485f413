// How the correlation of a triple's residuals runs along Z.
#include <algorithm>

#include "score/tester.hpp"

namespace trim::score {
namespace {

// The correlation of some members, and each one's influence on it, which sum to zero.
class Part {
 public:
  Part(const Indices& members, bool pooled, const Tester& tester)
      : share_(1 / static_cast<double>(members.size())) {
    if (pooled) {
      // To first order, as the mean of the terms.
      terms_ = tester.terms().view.values;
      for (const std::uint32_t i : members) means_[0] += terms_[i];
      means_[0] *= share_;
      r = std::clamp(tester.terms().r + means_[0], -1.0, 1.0);
    } else {
      x_ = tester.fitted[0], y_ = tester.fitted[1];
      correlate(members);
    }
  }

  double influence(std::uint32_t i) const {
    if (terms_ != nullptr) return (terms_[i] - means_[0]) * share_;
    const double x = (x_[i] - means_[0]) * scales_[0], y = (y_[i] - means_[1]) * scales_[1];
    return x * y - r * (x * x + y * y) / 2;
  }

  double r = 0;

 private:
  // Measured from the first member, equal values leave no rounding.
  void correlate(const Indices& members) {
    const double first[2] = {x_[members[0]], y_[members[0]]};
    double sums[2] = {}, squares[2] = {}, products = 0;
    for (const std::uint32_t i : members) {
      const double own[2] = {x_[i] - first[0], y_[i] - first[1]};
      for (std::size_t v = 0; v < 2; ++v) sums[v] += own[v], squares[v] += own[v] * own[v];
      products += own[0] * own[1];
    }
    for (std::size_t v = 0; v < 2; ++v) {
      const double left = squares[v] - sums[v] * sums[v] * share_;
      means_[v] = first[v] + sums[v] * share_;
      scales_[v] = left > 1e-18 ? 1 / std::sqrt(left) : 0;
    }
    r = std::clamp((products - sums[0] * sums[1] * share_) * scales_[0] * scales_[1], -1.0, 1.0);
  }

  const double *terms_ = nullptr, *x_ = nullptr, *y_ = nullptr;
  double share_, means_[2] = {}, scales_[2] = {};
};

// The standard error of atanh r, where only samples of different clusters are independent.
double error_of(const Part& part, const Indices& members, const Indices& clusters) {
  std::vector<std::pair<std::uint32_t, double>> terms;
  for (const std::uint32_t i : members) terms.emplace_back(clusters[i], part.influence(i));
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
  return std::sqrt(squares * count / (count - 1)) / std::max(1 - part.r * part.r, 1e-12);
}

}  // namespace

// The step from Z's low third to its high one, beside the design.
struct Step {
  Step(const Tester& tester, std::int32_t of_level)
      : level(of_level), thirds(thirds_of(tester.latest().axis, level)) {
    const ZForMeasurements& prepared = tester.latest();
    const Dependence& dependence = *prepared.dependence;
    if (!thirds.comparable()) return;
    roots = indicator(prepared.axis.order, padded(prepared.size()));
    // Where groups are compared, they have weights, and keep their own means.
    if (dependence.compares_groups()) {
      for (std::size_t i = 0; i < prepared.size(); ++i)
        roots[i] = std::sqrt(dependence.shares()[i]);
      span.add(roots);
      for (const Values& one : tester.table.design().covariates(prepared.samples))
        span.add(product(one, roots));
    } else {
      span = tester.workspace.span;
    }
    span.add(product(indicator(thirds.middle, roots.size()), roots));
    values = product(indicator(thirds.high, roots.size()), roots);
    const double whole = dot(values, values);
    span.remove_from(values.data());
    squares = dot(values, values);
    exists = !(squares < 1e-9 * whole);
  }

  std::int32_t level;
  Thirds thirds;
  bool exists = false;  // else the rest may be unset
  Span span;
  Values roots, values;  // of the samples' weights, and the step times those
  double squares = 0;
};

namespace {

// Each sample gives its third's correlation plus its own influence on it. The change is the step of
// those values, by least squares.
void add_change(const Query& query, Tester& tester, Description& description) {
  if (!tester.step || tester.step->level != query.level) {
    tester.step = std::make_shared<Step>(tester, query.level);
  }
  const Step& step = *tester.step;
  if (!step.exists) return;
  const ZForMeasurements& prepared = tester.latest();
  const std::size_t samples = prepared.size();
  // The deviations get one spread throughout, which a series needs to rotate them.
  Values values = zeros(samples), spreads = values, weights = values;
  for (const Indices* members : {&step.thirds.low, &step.thirds.middle, &step.thirds.high}) {
    if (members->empty()) continue;
    const Part part(*members, tester.table.pools().has(query.x), tester);
    const auto n = static_cast<double>(members->size());
    const double spread = std::max(1 - part.r * part.r, 0.01);
    const double weight = std::sqrt(n / std::max(n - 3, 1.0)) / step.squares;
    for (const std::uint32_t i : *members) {
      values[i] = (part.r + n * part.influence(i)) * step.roots[i];
      spreads[i] = spread * step.roots[i];
      weights[i] = weight * spreads[i] * step.values[i];
    }
  }
  description.change = dot(step.values, values) / step.squares;
  step.span.remove_from(values.data());
  add_scaled(values.data(), step.values, -description.change);
  for (std::size_t i = 0; i < samples; ++i) values[i] /= spreads[i];
  const double shrink =
      shrinkage(*prepared.dependence,
                tester.fitted.regressors(tester.ends()) + static_cast<double>(step.span.rank()),
                static_cast<double>(samples), tester.memories());
  description.change_se =
      prepared.dependence->error(weights, values, tester.workspace.sums) / shrink;
}

}  // namespace

Profile describe(const Query& query, const Binning& binning, Tester& tester) {
  if (tester.fit(query) != Obstacle::kNone) return {};
  const Table& table = tester.table;
  const ZForMeasurements& prepared = tester.latest();
  const bool pooled = table.pools().has(query.x);
  Indices clusters = binning.band ? prepared.dependence->clusters(tester.memories()) : Indices{};
  const auto correlate = [&](const Indices& members) {
    const Part part(members, pooled, tester);
    Correlation found{part.r, static_cast<double>(members.size())};
    if (!binning.band) return found;
    const double middle = std::atanh(std::clamp(found.r, -1 + 1e-12, 1 - 1e-12));
    // One edge's is at least that of Gaussian data.
    const double least = pooled ? 0 : 1 / std::sqrt(std::max(found.weight - 3, 1.0));
    const double error = std::max(error_of(part, members, clusters), least);
    const double reach = kBandErrors * error;
    found.error = error * (1 - found.r * found.r);
    found.low = std::tanh(middle - reach);
    found.high = std::tanh(middle + reach);
    return found;
  };
  const std::size_t bins = binning.bins != 0 ? binning.bins : default_bins(prepared.size());
  const auto scores = [&](std::uint32_t v) { return pooled ? nullptr : table[v].scores.data(); };
  Profile profile = profile_of(query, prepared, bin_starts(prepared.axis, bins), correlate,
                               scores(query.x), scores(query.y), binning);
  add_change(query, tester, profile.description);
  if (binning.band && table.design().grouped()) {
    clusters = prepared.dependence->within_groups().clusters(tester.memories());
    add_groups(query, prepared, table.design(), correlate, profile);
  }
  return profile;
}

}  // namespace trim::score
