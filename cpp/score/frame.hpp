// All that the triples of one regulator share: its samples, splines and contrasts.
#pragma once

#include <optional>

#include "score/contrasts.hpp"
#include "score/outcome.hpp"
#include "score/rotation.hpp"

namespace trim::score {

// What is independent under the null hypothesis.
enum class Unit { kSample, kGroup, kSeries };

// The rows of the table at which a query's variables are present. An x or y of -1 is left out.
struct Selection {
  Selection() = default;
  Selection(const Table& table, const Query& query);

  Lagged regulator, given;
  Indices rows;  // of X and Y: a part of the design's sequence
  Indices z_rows, given_rows;
};

// One for each thread: what frames on the same rows need not compute again.
struct FrameCache {
  Indices rows;
  Span span;
  Spectra spectra;
};

struct Frame : Selection {
  Frame(const Table& table, Selection selection, FrameCache& cache);

  std::size_t size() const { return rows.size(); }

  Obstacle obstacle = Obstacle::kNone;  // otherwise the rest may be unset
  Unit unit = Unit::kSample;
  Indices runs;  // the groups
  Axis axis;
  double independent = 0;  // about how many independent samples Z has
  Splines level, spread;
  std::vector<Contrast> contrasts;
  // Where adjusting has left some of Z's effect on the levels of X and Y outside its splines.
  std::optional<Span> joint;
  Values masses;  // with groups as units, the weight of each sample; they sum to 1
  std::vector<Rotations> rotations;  // in a series, of each contrast

  Span effects;  // in a series, the span of the contrasts

 private:
  void contrast_groups(const Table& table, const std::optional<Splines>& other);
  void contrast_samples(const Table& table, const std::optional<Splines>& other, FrameCache& cache);
};

}  // namespace trim::score
