// All that the triples of one regulator share: its cells, the model of a mean, and its contrasts.
#pragma once

#include "counts/table.hpp"
#include "score/contrasts.hpp"
#include "score/outcome.hpp"

namespace trim::counts {

using score::Obstacle;

struct Frame {
  // `further` is a variable to take as a covariate, or -1.
  Frame(const Table& table, std::int32_t regulator, std::int32_t further, Fitter& fitter);

  std::size_t size() const { return rows.size(); }
  std::size_t groups() const { return runs.size() - 1; }
  // The row of `tested` that a contrast is.
  std::size_t row_of(std::size_t contrast) const {
    return tested.size() - contrasts.size() + contrast;
  }

  std::int32_t z, given;
  Obstacle obstacle = Obstacle::kNone;  // otherwise the rest may be unset
  Indices rows;           // the cells, with those in the same rows of a basis adjacent
  Indices runs;           // the groups, if there are any
  bool by_group = false;  // Z is constant within them, so they are its samples
  score::Axis axis;
  MeanModel model;
  std::vector<score::Contrast> contrasts;  // not yet orthogonal to anything
  Basis tested;                            // what they must be orthogonal to, and then they

 private:
  void choose_cells(const Table& table, const Variable& own, const Variable* other);
  void choose_contrasts(const Variable& own, const Basis& nuisance, Equations& equations);
};

// How much a group's cells count each, where the group holds as much as `cells` exact ones. Large
// groups count about equally, or one of them could set the baseline for all the others.
inline double group_mass(double cells) { return 1 / (cells + 10); }

// For the level of a gene along a variable.
score::Splines level_splines(const score::Axis& axis);

}  // namespace trim::counts
