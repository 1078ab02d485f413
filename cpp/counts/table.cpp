#include "counts/table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/random.hpp"
#include "counts/quantiles.hpp"
#include "score/ranking.hpp"

namespace trim::counts {
namespace {

constexpr std::size_t kDepthKnots = 5;
constexpr std::size_t kMostKeptValues = 1 << 22;  // of variables, which take 44 bytes for each

score::Column column_of(const Values& values, bool external, std::uint64_t key) {
  score::Column column{};
  score::Ranking ranking;
  const auto n = static_cast<std::uint32_t>(values.size());
  for (const Ranked& item : ranking.sort(values.data(), n, key)) column.order.push_back(item.index);
  column.values = values.data();
  column.scores = values;
  if (external) ranking.write_scores(column.scores.data());
  return column;
}

// The largest size in each row is 1, which gives the fit's ridge and steps their scale.
std::vector<Values> covariate_rows(const score::Design& design, const Values& depths) {
  std::vector<Values> rows;
  for (std::size_t k = 0; k < design.covariates(); ++k) {
    Values& row = rows.emplace_back(design.covariate(k), design.covariate(k) + design.samples());
    double largest = 1e-300;
    for (const double value : row) largest = std::max(largest, std::abs(value));
    for (double& value : row) value /= largest;
  }
  Indices all(design.samples());
  std::iota(all.begin(), all.end(), 0U);
  const score::Axis axis(column_of(depths, true, 0), all);
  append_splines(score::Splines(axis, kDepthKnots), rows);
  return rows;
}

}  // namespace

Indices in_company(const score::Design& design, const Indices& rows) {
  const Indices runs = design.runs(rows);
  Indices kept;
  for (std::size_t g = 0; g + 1 < runs.size(); ++g) {
    if (runs[g + 1] - runs[g] < 2) continue;
    kept.insert(kept.end(), rows.begin() + runs[g], rows.begin() + runs[g + 1]);
  }
  return kept;
}

Table::Table(SparseRows counts, const std::vector<std::string>& names, score::Regulators regulators,
             score::Design design, const double* depths, std::uint64_t seed)
    : counts_(counts),
      regulators_(std::move(regulators)),
      seed_(seed),
      design_(std::move(design)),
      depths_(depths, depths + design_.samples()),
      fits_(names.size()),
      fitted_(names.size()) {
  for (const std::string& name : names) keys_.push_back(subkey(seed, name));
  const double mean = std::accumulate(depths_.begin(), depths_.end(), 0.0) / design_.samples();
  for (double& depth : depths_) depth /= mean;
  covariates_ = covariate_rows(design_, depths_);
  order_cells();
  if (sequence_.empty()) return;
  Equations equations;
  model_ = MeanModel(sequence_, depths_, runs(sequence_),
                     Basis(groups(sequence_), covariates(sequence_)), equations);
}

void Table::order_cells() {
  sequence_ = in_company(design_, design_.sequence());
  const auto earlier = [&](std::uint32_t a, std::uint32_t b) {
    for (const Values& row : covariates_) {
      if ((row[a] == 0) != (row[b] == 0)) return row[b] == 0;
    }
    return false;
  };
  const Indices starts = design_.runs(sequence_);
  patterns_.resize(design_.samples());
  group_of_.resize(design_.samples());
  for (std::uint32_t g = 0, pattern = 0; g + 1 < starts.size(); ++g) {
    std::stable_sort(sequence_.begin() + starts[g], sequence_.begin() + starts[g + 1], earlier);
    for (std::size_t i = starts[g]; i < starts[g + 1]; ++i) {
      pattern += i == starts[g] || earlier(sequence_[i - 1], sequence_[i]);
      patterns_[sequence_[i]] = pattern;
      group_of_[sequence_[i]] = g;
    }
  }
}

SparseRow Table::row(std::size_t index) const {
  const std::int64_t start = counts_.starts[index];
  return {counts_.values + start, counts_.cells + start,
          static_cast<std::size_t>(counts_.starts[index + 1] - start)};
}

std::vector<Values> Table::covariates(const Indices& rows) const {
  std::vector<Values> found;
  for (const Values& row : covariates_) found.push_back(gather_cells(row.data(), rows));
  return found;
}

Indices Table::runs(const Indices& rows) const {
  return design_.grouped() ? design_.runs(rows) : Indices{};
}

Basis Table::groups(const Indices& rows) const {
  return design_.grouped() ? Basis(design_.runs(rows)) : Basis(rows.size());
}

const Fit& Table::fit(std::size_t gene, Fitter& fitter) const {
  if (sequence_.empty()) return fits_[gene];
  std::call_once(fitted_[gene], [&] { fits_[gene] = fitter.fit(model_, row(gene)); });
  return fits_[gene];
}

Fit Table::fit(std::size_t gene, const Indices& rows, const Indices& runs, Fitter& fitter) const {
  Fit found = fit(gene, fitter);
  if (runs.empty() || found.coefficients.empty()) return found;
  Values& coefficients = found.coefficients;
  for (std::size_t g = 0; g + 1 < runs.size(); ++g) {
    coefficients[g] = coefficients[group_of_[rows[runs[g]]]];
  }
  coefficients.erase(coefficients.begin() + static_cast<std::ptrdiff_t>(runs.size() - 1),
                     coefficients.end() - static_cast<std::ptrdiff_t>(covariates_.size()));
  return found;
}

void Table::place_counts(std::size_t gene, Fitter& fitter, Variable& variable) const {
  const Fit& own = fit(gene, fitter);
  Values counts(design_.samples(), std::nan(""));
  counts.swap(variable.values);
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
        standing.below + width * Stream(subkey(keys_[gene], std::uint64_t{cell})).uniform();
  }
}

std::shared_ptr<const Variable> Table::variable(std::size_t index, Fitter& fitter) const {
  {
    const std::lock_guard lock(mutex_);
    if (const auto kept = variables_.find(index); kept != variables_.end()) return kept->second;
  }
  auto made = std::make_shared<Variable>();
  if (index < size()) {
    made->values.resize(design_.samples());
    const SparseRow stored = row(index);
    for (std::size_t i = 0; i < stored.size; ++i) {
      made->values[static_cast<std::size_t>(stored.cells[i])] = stored.values[i];
    }
    place_counts(index, fitter, *made);
    made->column = column_of(made->values, false, keys_[index]);
  } else {
    const score::Regulator& z = regulators_[index - size()];
    made->values.assign(z.values, z.values + design_.samples());
    made->column = column_of(made->values, true, subkey(seed_, z.name));
  }
  const std::lock_guard lock(mutex_);
  if (variables_.size() * design_.samples() > kMostKeptValues) variables_.clear();
  return variables_[index] = std::move(made);
}

std::shared_ptr<const Variable> Table::variable_of(std::int32_t z, Fitter& fitter) const {
  const std::int32_t gene = regulator(z).variable;
  return variable(gene < 0 ? size() + static_cast<std::size_t>(z) : static_cast<std::size_t>(gene),
                  fitter);
}

}  // namespace trim::counts
