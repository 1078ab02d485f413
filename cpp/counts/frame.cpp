#include "counts/frame.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace trim::counts {
namespace {

using score::Axis;
using score::Contrast;
using score::Splines;

constexpr std::size_t kLeastFreedom = 10;
// Five splines in a number leave up to this share of its own trend.
constexpr double kLeftOfExplained = 0.02;

bool constant_in_runs(const Values& values, const Indices& rows, const Indices& runs) {
  for (std::size_t g = 0; g + 1 < runs.size(); ++g) {
    const auto differs = [&](std::uint32_t row) { return values[row] != values[rows[runs[g]]]; };
    if (std::any_of(rows.begin() + runs[g], rows.begin() + runs[g + 1], differs)) return false;
  }
  return !runs.empty();
}

std::vector<Contrast> contrasts_of(const Variable& variable, const Axis& axis, const Indices& rows,
                                   const double* masses) {
  std::vector<Contrast> found = score::contrasts_along(axis, masses);
  if (variable.trend.empty()) return found;
  for (Contrast& contrast : found) {
    contrast.weights = gather_cells((contrast.bend ? variable.bend : variable.trend).data(), rows);
  }
  return found;
}

}  // namespace

Splines level_splines(const Axis& axis) {
  const double knots = std::round(std::sqrt(std::sqrt(static_cast<double>(axis.size()))));
  return {axis, static_cast<std::size_t>(std::max(knots, 4.0))};
}

Frame::Frame(const Table& table, std::int32_t regulator, std::int32_t further, Fitter& fitter)
    : z(regulator), given(further) {
  const auto own = table.variable_of(z, fitter);
  const auto other = given < 0 ? nullptr : table.variable_of(given, fitter);
  choose_cells(table, *own, other.get());
  if (obstacle != Obstacle::kNone) return;

  std::vector<Values> covariates = table.covariates(rows);
  if (other) {
    const Axis along(other->column, rows, table.regulator(given).levels > 0);
    append_splines(level_splines(along), covariates);
    // A gene's contrasts are not quite curves in its value.
    if (!other->trend.empty()) {
      covariates.push_back(gather_cells(other->trend.data(), rows));
      covariates.push_back(gather_cells(other->bend.data(), rows));
    }
  }
  const Basis design(table.groups(rows), covariates);
  std::vector<Values> curves;
  if (!by_group) append_splines(level_splines(axis), curves);
  model = MeanModel(rows, table.depths(), runs, Basis(design, curves), fitter.equations);
  if (size() < runs.size() + model.curves + kLeastFreedom) {
    obstacle = Obstacle::kFewSamples;
  } else if (by_group) {
    choose_contrasts(*own, Basis(Basis(size()), covariates), fitter.equations);
  } else {
    choose_contrasts(*own, design, fitter.equations);
  }
}

void Frame::choose_cells(const Table& table, const Variable& own, const Variable* other) {
  for (const std::uint32_t row : table.sequence()) {
    if (!std::isnan(own.values[row] + (other ? other->values[row] : 0))) rows.push_back(row);
  }
  rows = in_company(table.design(), rows);
  if (size() < score::kLeastSamples) {
    obstacle = Obstacle::kFewSamples;
    return;
  }
  runs = table.runs(rows);
  by_group = constant_in_runs(own.values, rows, runs);
  // Sort each pattern by Z, which keeps the groups where they are.
  Indices next(table.patterns()[rows.back()] + 1), sorted(size());
  for (auto i = static_cast<std::uint32_t>(size()); i-- > 0;) next[table.patterns()[rows[i]]] = i;
  for (const std::uint32_t i : Axis(own.column, rows).order) {
    sorted[next[table.patterns()[rows[i]]]++] = rows[i];
  }
  rows = std::move(sorted);
  axis = Axis(own.column, rows, table.regulator(z).levels > 0);
  if (axis.distinct() < 2) {
    obstacle = Obstacle::kConstant;
  } else if (by_group && groups() < score::kLeastGroups) {
    obstacle = Obstacle::kFewGroups;
  }
}

void Frame::choose_contrasts(const Variable& own, const Basis& nuisance, Equations& equations) {
  Values masses(blocked(size()), 1);
  for (std::size_t g = 0; by_group && g < groups(); ++g) {
    std::fill(&masses[runs[g]], &masses[runs[g + 1] - 1] + 1, group_mass(runs[g + 1] - runs[g]));
  }
  contrasts = contrasts_of(own, axis, rows, masses.data());
  const auto extend = [&] {
    std::vector<Values> weights;
    for (const Contrast& contrast : contrasts) weights.push_back(contrast.weights);
    tested = Basis(nuisance, weights);
  };
  extend();
  equations.build(tested, masses.data(), nullptr, tested.size());
  const double mass = std::accumulate(masses.data(), masses.data() + size(), 0.0);
  std::vector<Contrast> kept;
  Values coefficients;
  for (std::size_t k = 0; k < contrasts.size() && !(contrasts[k].bend && kept.empty()); ++k) {
    const double* weights = contrasts[k].weights.data();
    const std::size_t row = row_of(k), means = tested.view().exclusive;
    const double sum = std::inner_product(weights, weights + size(), masses.data(), 0.0);
    const double varying = means > 0 ? equations.remainder(row, means, coefficients)
                                     : equations.squares(row) - sum * sum / mass;
    const double left =
        equations.remainder(row, contrasts[k].bend ? row : nuisance.size(), coefficients);
    if (left > std::max(kLeftOfExplained * varying, 1e-10 * equations.squares(row))) {
      kept.push_back(contrasts[k]);
    }
  }
  double shares = 0;
  for (const Contrast& contrast : kept) shares += contrast.share;
  for (Contrast& contrast : kept) contrast.share /= shares;
  kept.swap(contrasts);
  if (contrasts.size() < kept.size()) extend();
  if (contrasts.empty()) obstacle = Obstacle::kExplained;
}

}  // namespace trim::counts
