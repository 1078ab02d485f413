#include "score/frame.hpp"

#include <algorithm>
#include <cmath>

namespace trim::score {
namespace {

constexpr std::size_t kLeastFreedom = 10;
constexpr std::size_t kMostDenseKnots = 20;
// A group of this many samples counts half as much as a large one.
constexpr double kHalfGroup = 10;

bool constant_in_runs(const double* values, const Indices& rows, const Indices& runs) {
  for (std::size_t g = 0; g + 1 < runs.size(); ++g) {
    for (std::size_t i = runs[g] + 1; i < runs[g + 1]; ++i) {
      if (values[rows[i]] != values[rows[i - 1]]) return false;
    }
  }
  return true;
}

Values group_masses(const Indices& runs) {
  Values masses = zeros(runs.back());
  double total = 0;
  for (std::size_t g = 0; g + 1 < runs.size(); ++g) {
    const double size = runs[g + 1] - runs[g];
    std::fill(masses.begin() + runs[g], masses.begin() + runs[g + 1], 1 / (size + kHalfGroup));
    total += size / (size + kHalfGroup);
  }
  for (double& mass : masses) mass /= total;
  return masses;
}

void add_splines(Span& span, const Splines& splines) {
  for (std::size_t k = 0; k < splines.knots; ++k) span.add(splines.row(k));
}

}  // namespace

Selection::Selection(const Table& table, const Query& query)
    : regulator(query.regulator), given(query.given) {
  const Design& design = table.design();
  const auto has_end = [&](std::int32_t variable, std::uint32_t row) {
    return variable < 0 || !std::isnan(table[static_cast<std::size_t>(variable)].values[row]);
  };
  const auto present = [&](std::int32_t z, std::int64_t row) {
    return z < 0 || (row >= 0 && !std::isnan(table.column_of(z).values[row]));
  };
  rows.reserve(design.samples());
  z_rows.reserve(design.samples());
  for (std::size_t place = 0; place < design.samples(); ++place) {
    const std::uint32_t row = design.sequence()[place];
    const std::int64_t of_z = design.earlier(place, regulator.lag);
    const std::int64_t of_given = given.z < 0 ? -1 : design.earlier(place, given.lag);
    if (has_end(query.x, row) && has_end(query.y, row) && present(regulator.z, of_z) &&
        present(given.z, of_given)) {
      rows.push_back(row);
      z_rows.push_back(static_cast<std::uint32_t>(of_z));
      if (given.z >= 0) given_rows.push_back(static_cast<std::uint32_t>(of_given));
    }
  }
}

Frame::Frame(const Table& table, Selection selection, FrameCache& cache)
    : Selection(std::move(selection)) {
  const Column& z = table.column_of(regulator.z);
  obstacle = Obstacle::kFewSamples;
  if (size() < kLeastSamples) return;
  axis = Axis(z, z_rows, table.regulator(regulator.z).levels > 0);
  obstacle = Obstacle::kConstant;
  if (axis.distinct() < 2) return;
  obstacle = Obstacle::kNone;

  runs = table.design().runs(rows);
  if (constant_in_runs(z.values, z_rows, runs)) {
    unit = Unit::kGroup;
  } else if (table.series()) {
    unit = Unit::kSeries;
  }
  independent = static_cast<double>(unit == Unit::kGroup ? runs.size() - 1 : size()) / z.memory;
  level = Splines(axis, knots_for(independent));
  spread = Splines(axis, independent < 1000 ? 3 : 5);

  std::optional<Splines> other;
  if (given.z >= 0) {
    const std::size_t knots = knots_for(static_cast<double>(size()));
    other.emplace(Axis(table.column_of(given.z), given_rows, table.regulator(given.z).levels > 0),
                  std::clamp<std::size_t>(knots, 5, kMostDenseKnots));
  }
  if (unit == Unit::kGroup) {
    contrast_groups(table, other);
  } else {
    contrast_samples(table, other, cache);
  }
  if (obstacle == Obstacle::kNone && contrasts.empty()) obstacle = Obstacle::kExplained;
}

// Large groups count about equally, or one of them could set the baseline for all the others.
void Frame::contrast_groups(const Table& table, const std::optional<Splines>& other) {
  if (runs.size() - 1 < kLeastGroups) {
    obstacle = Obstacle::kFewGroups;
    return;
  }
  masses = group_masses(runs);
  Values roots = masses;
  for (double& root : roots) root = std::sqrt(root);
  Span span(table.design(), rows, roots);
  for (std::size_t k = 0; other && k < other->knots; ++k) span.add(product(other->row(k), roots));
  contrasts = contrasts_along(axis, masses.data());
  for (Contrast& contrast : contrasts) contrast.weights = product(contrast.weights, roots);
  orthogonalise(contrasts, span);
  for (Contrast& contrast : contrasts) contrast.weights = product(contrast.weights, roots);
}

void Frame::contrast_samples(const Table& table, const std::optional<Splines>& other,
                             FrameCache& cache) {
  if (cache.rows != rows) {
    cache.span = Span(table.design(), rows);
    cache.rows = rows;
  }
  const bool as_given = table.regulator(regulator.z).external();
  if (other || (as_given && !table.design().plain())) joint = cache.span;
  if (other) add_splines(*joint, *other);
  const Span& span = joint ? *joint : cache.span;
  if (size() < span.rank() + level.knots + kLeastFreedom) {
    obstacle = Obstacle::kFewSamples;
    return;
  }
  contrasts = contrasts_along(axis, nullptr);
  orthogonalise(contrasts, span);
  if (joint) add_splines(*joint, Splines(axis, std::min(level.knots, kMostDenseKnots)));
  if (unit != Unit::kSeries) return;
  for (const Contrast& contrast : contrasts) {
    effects.add(contrast.weights);
    rotations.push_back(cache.spectra.rotations(runs, contrast.weights));
  }
  // Rotating two blocks, or a strict rhythm, only repeats it: no p-value could be small.
  const auto steady = [&](const Rotations& of_contrast) {
    return of_contrast.freedom < static_cast<double>(effects.rank()) + 2;
  };
  if (as_given && !other && !rotations.empty() &&
      std::all_of(rotations.begin(), rotations.end(), steady)) {
    obstacle = Obstacle::kTooSteady;
  }
}

}  // namespace trim::score
