#include "score/prepared_z.hpp"

#include <algorithm>
#include <cmath>

namespace trim::score {
namespace {

// Splines in a Span are dense, and cost time for each of their knots.
constexpr std::size_t kMostDenseKnots = 20;

}  // namespace

Selection select_samples(const Table& table, const Query& query) {
  const Design& design = table.design();
  const auto has = [&](std::size_t column, std::int64_t sample) {
    return column == kNoVariable || (sample >= 0 && !std::isnan(table[column].values[sample]));
  };
  const std::size_t z = table.column_of(query.regulator.z);
  const std::size_t given = query.given.z < 0 ? kNoVariable : table.column_of(query.given.z);
  Selection found;
  found.regulator = query.regulator;
  found.given = query.given;
  found.samples.reserve(design.samples());
  found.z_samples.reserve(design.samples());
  for (std::size_t place = 0; place < design.samples(); ++place) {
    const std::uint32_t sample = design.sequence()[place];
    const std::int64_t of_z = design.earlier(place, query.regulator.lag);
    const std::int64_t of_given =
        given == kNoVariable ? -1 : design.earlier(place, query.given.lag);
    if (has(query.x, sample) && has(query.y, sample) && has(z, of_z) && has(given, of_given)) {
      found.samples.push_back(sample);
      found.z_samples.push_back(static_cast<std::uint32_t>(of_z));
      if (of_given >= 0) found.given_samples.push_back(static_cast<std::uint32_t>(of_given));
    }
  }
  return found;
}

PreparedZ::PreparedZ(Selection&& selection, const Design& design, const Column& z,
                     DependenceKind of_run)
    : Selection(std::move(selection)), axis(z, z_samples) {
  if (size() < kLeastSamples) {
    obstacle = Obstacle::kFewSamples;
  } else if (axis.distinct() < 2) {
    obstacle = Obstacle::kConstant;
  } else {
    const DependenceKind kind = dependence_along(z.values, z_samples, design.runs(samples), of_run);
    dependence = kind(design, samples);
    obstacle = dependence->obstacle();
  }
}

ZForMeasurements::ZForMeasurements(const Table& table, Selection selection, LatestSpan& latest,
                                   Dependence::Scratch& scratch)
    : PreparedZ(std::move(selection), table.design(), table[table.column_of(selection.regulator.z)],
                table.dependence_kind()) {
  if (!testable()) return;
  const double independent =
      static_cast<double>(dependence->units()) / table[table.column_of(regulator.z)].memory;
  mean = Splines(axis, knots_for(independent));
  spread = Splines(axis, independent < 1000 ? 3 : 5);

  std::vector<Values> given_splines;
  if (given.z >= 0) {
    const std::size_t knots =
        std::clamp<std::size_t>(knots_for(static_cast<double>(size())), 5, kMostDenseKnots);
    given_splines =
        Splines(Axis(table[table.column_of(given.z)], given_samples), knots).regressors();
  }
  if (dependence->compares_groups()) {
    contrast_groups(table.design(), given_splines);
  } else {
    contrast_samples(table, given_splines, latest);
  }
  if (testable() && contrasts.empty()) obstacle = Obstacle::kExplained;
  if (!testable()) return;
  dependence->adopt(contrasts, scratch);
  if (table.regulator(regulator.z).external() && given.z < 0 && dependence->too_steady()) {
    obstacle = Obstacle::kTooSteady;
  }
}

// By weighted least squares, in which everything is multiplied by the roots of the weights.
void ZForMeasurements::contrast_groups(const Design& design,
                                       const std::vector<Values>& given_splines) {
  Values roots = dependence->shares();
  for (double& root : roots) root = std::sqrt(root);
  Span span;
  span.add(roots);
  for (const Values& covariate : design.covariates(samples)) span.add(product(covariate, roots));
  for (const Values& spline : given_splines) span.add(product(spline, roots));
  contrasts = contrasts_along(axis, dependence->shares().data());
  for (Contrast& contrast : contrasts) contrast.weights = product(contrast.weights, roots);
  orthogonalise(contrasts, span);
  for (Contrast& contrast : contrasts) contrast.weights = product(contrast.weights, roots);
}

void ZForMeasurements::contrast_samples(const Table& table,
                                        const std::vector<Values>& given_splines,
                                        LatestSpan& latest) {
  if (latest.samples != samples) latest = {samples, Span(table.design(), samples)};
  const bool unadjusted = table.regulator(regulator.z).external() && !table.design().plain();
  if (unadjusted || given.z >= 0) joint = latest.span;
  for (const Values& spline : given_splines) joint->add(spline);
  const Span& span = joint ? *joint : latest.span;
  if (size() < span.rank() + mean.knots + kLeastFreedom) {
    obstacle = Obstacle::kFewSamples;
    return;
  }
  contrasts = contrasts_along(axis, nullptr);
  orthogonalise(contrasts, span);
  if (!joint) return;
  for (Values& spline : Splines(axis, std::min(mean.knots, kMostDenseKnots)).regressors()) {
    joint->add(std::move(spline));
  }
}

}  // namespace trim::score
