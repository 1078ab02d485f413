#include "counts/table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/random.hpp"
#include "counts/quantiles.hpp"
#include "score/axis.hpp"

namespace trim::counts {
namespace {

constexpr std::size_t kDepthKnots = 5;
constexpr std::size_t kMostKeptValues = 1 << 22;  // of variables, which take 44 bytes for each

// The largest size in each is 1, which gives the fit's ridge and steps their scale.
std::vector<Values> scaled_covariates(const score::Design& design, const Values& depths) {
  const Indices all = score::first_indices(design.samples());
  std::vector<Values> covariates = design.covariates(all);
  for (Values& covariate : covariates) {
    double largest = 1e-300;
    for (const double value : covariate) largest = std::max(largest, std::abs(value));
    for (double& value : covariate) value /= largest;
  }
  const score::Axis axis(score::Ranking().column(depths.data(), design.samples(), 0), all);
  for (Values& spline : score::Splines(axis, kDepthKnots).regressors())
    covariates.push_back(std::move(spline));
  return covariates;
}

}  // namespace

Indices in_company(const score::Design& design, const Indices& samples) {
  const Indices runs = design.runs(samples);
  Indices kept;
  for (const Run group : Runs(runs)) {
    if (group.size() < 2) continue;
    kept.insert(kept.end(), samples.begin() + group.begin, samples.begin() + group.end);
  }
  return kept;
}

std::optional<Fit> LatestFits::find(std::size_t gene, Model model) {
  const std::lock_guard lock(mutex_);
  const auto kept = fits_.find(gene);
  if (kept == fits_.end() || kept->second.first != model) return std::nullopt;
  return kept->second.second;
}

void LatestFits::keep(std::size_t gene, Model model, Fit fit) {
  const std::lock_guard lock(mutex_);
  fits_[gene] = {model, std::move(fit)};
}

Table::Table(SparseRows counts, const std::vector<std::string>& names, score::Regulators regulators,
             score::Design of_cells, const double* depths, std::uint64_t seed)
    : TableBase(names, std::move(regulators), std::move(of_cells), seed),
      counts_(counts),
      depths_(depths, depths + design().samples()),
      fits_(names.size()),
      fitted_(names.size()) {
  const double mean = std::accumulate(depths_.begin(), depths_.end(), 0.0) / design().samples();
  for (double& depth : depths_) depth /= mean;
  covariates_ = scaled_covariates(design(), depths_);
  order_cells();
  if (sequence_.empty()) return;
  Equations equations;
  model_ = MeanModel(sequence_, depths_, runs(sequence_),
                     Basis(groups(sequence_), covariates(sequence_)), equations);
}

void Table::order_cells() {
  sequence_ = in_company(design(), design().sequence());
  const auto earlier = [&](std::uint32_t a, std::uint32_t b) {
    for (const Values& covariate : covariates_) {
      if ((covariate[a] == 0) != (covariate[b] == 0)) return covariate[b] == 0;
    }
    return false;
  };
  const Indices starts = design().runs(sequence_);
  patterns_.resize(design().samples());
  group_of_.resize(design().samples());
  for (std::uint32_t g = 0, pattern = 0; g + 1 < starts.size(); ++g) {
    std::stable_sort(sequence_.begin() + starts[g], sequence_.begin() + starts[g + 1], earlier);
    for (std::size_t i = starts[g]; i < starts[g + 1]; ++i) {
      pattern += i == starts[g] || earlier(sequence_[i - 1], sequence_[i]);
      patterns_[sequence_[i]] = pattern;
      group_of_[sequence_[i]] = g;
    }
  }
}

SparseRow Table::row(std::size_t gene) const {
  const std::int64_t start = counts_.starts[gene], end = counts_.starts[gene + 1];
  return {counts_.values + start, counts_.cells + start, static_cast<std::size_t>(end - start)};
}

std::vector<Values> Table::covariates(const Indices& samples) const {
  std::vector<Values> found;
  for (const Values& covariate : covariates_) found.push_back(gather_cells(covariate, samples));
  return found;
}

Indices Table::runs(const Indices& samples) const {
  return design().grouped() ? design().runs(samples) : Indices{};
}

Basis Table::groups(const Indices& samples) const {
  return design().grouped() ? Basis(design().runs(samples)) : Basis(samples.size());
}

const Fit& Table::fit(std::size_t gene, Fitter& fitter) const {
  if (sequence_.empty()) return fits_[gene];
  std::call_once(fitted_[gene], [&] { fits_[gene] = fitter.fit(model_, row(gene)); });
  return fits_[gene];
}

Fit Table::fit(std::size_t gene, const Indices& samples, const Indices& runs,
               Fitter& fitter) const {
  Fit found = fit(gene, fitter);
  if (runs.empty() || found.coefficients.empty()) return found;
  Values& coefficients = found.coefficients;
  for (std::size_t g = 0; g + 1 < runs.size(); ++g) {
    coefficients[g] = coefficients[group_of_[samples[runs[g]]]];
  }
  coefficients.erase(coefficients.begin() + static_cast<std::ptrdiff_t>(runs.size() - 1),
                     coefficients.end() - static_cast<std::ptrdiff_t>(covariates_.size()));
  return found;
}

void Table::place_counts(std::size_t gene, Fitter& fitter, Variable& variable) const {
  const Fit& own = fit(gene, fitter);
  const SparseRow stored = row(gene);
  Values counts(design().samples());
  for (std::size_t i = 0; i < stored.size; ++i)
    counts[static_cast<std::size_t>(stored.cells[i])] = stored.values[i];
  variable.values.assign(counts.size(), score::kNaN);
  variable.trend = variable.bend = variable.scattered = variable.values;
  if (sequence_.empty()) return;
  Values curve(blocked(sequence_.size()));
  simd().combine(model_.basis.view(), own.coefficients.data(), curve.data());
  for (std::size_t i = 0; i < sequence_.size(); ++i) {
    const std::uint32_t cell = sequence_[i];
    const double mean = own.scale * depths_[cell] * std::exp(curve[i]);
    const Standing standing = standing_of(counts[cell], mean, own.variance);
    const double width = standing.up_to - standing.below;
    variable.values[cell] = normal_quantile(standing.below + width / 2);
    variable.trend[cell] = -mean_cosine(standing, 1);
    variable.bend[cell] = mean_cosine(standing, 2);
    variable.scattered[cell] =
        standing.below + width * Stream(subkey(sources_[gene].key, std::uint64_t{cell})).uniform();
  }
}

std::shared_ptr<const Variable> Table::variable(std::size_t column, Fitter& fitter) const {
  {
    const std::lock_guard lock(mutex_);
    if (const auto kept = variables_.find(column); kept != variables_.end()) return kept->second;
  }
  auto made = std::make_shared<Variable>();
  const Source& source = sources_[column];
  const std::uint32_t n = design().samples();
  if (column < size()) {
    place_counts(column, fitter, *made);
  } else {
    made->values.assign(source.external_values, source.external_values + n);
  }
  made->column = score::Ranking().column(made->values.data(), n, source.key, made->is_gene());
  made->column.categorical = source.categorical;
  const std::lock_guard lock(mutex_);
  if (variables_.size() * design().samples() > kMostKeptValues) variables_.clear();
  return variables_[column] = std::move(made);
}

}  // namespace trim::counts
