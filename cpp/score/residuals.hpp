// What is left of variables once Z's effect on their means and spreads is removed.
#pragma once

#include "score/prepared_z.hpp"

namespace trim::score {

class Residuals {
 public:
  // Makes room for these variables, each in its slot. The prepared Z must outlive its use here.
  // If its samples were `selected` for them, they have no gaps.
  void reset(const Table& table, const ZForMeasurements& prepared, const Indices& variables,
             bool selected = false);

  // Fills the slots from `begin` up to `end`. Threads may do so for different slots at once.
  void compute(std::size_t begin, std::size_t end, Workspace& workspace);

  // With a mean square of 1 over the samples present, and 0 at the others.
  const double* operator[](std::size_t slot) const { return values_ + slot * stride_; }
  // Ones where the variable is present.
  const double* mask(std::size_t slot) const {
    return masks_[slot].empty() ? ones_.data() : masks_[slot].data();
  }
  bool complete(std::size_t slot) const { return masks_[slot].empty(); }
  Obstacle obstacle(std::size_t slot) const { return obstacles_[slot]; }
  Pair variables(const Pair& slots) const { return {variables_[slots[0]], variables_[slots[1]]}; }
  // How many were fitted to each of two variables, on average. Those of slices are crowded.
  double regressors(const Pair& slots, double crowding = 1) const;

 private:
  void find_gaps(std::size_t slot);
  // How many of the variable's samples count as one in a slice.
  double memory(std::uint32_t variable) const;
  // Returns false, and does nothing, if the variable has too few samples for slices.
  bool slice(std::size_t slot, Workspace& workspace);
  void centre_cells(std::size_t slot);
  // Writes the scores, less any joint fit.
  void load(std::size_t slot, double* out) const;
  // All of them have gaps, or none has.
  void fit(const std::size_t* slots, std::size_t count, Workspace& workspace);

  const Table* table_ = nullptr;
  const ZForMeasurements* prepared_ = nullptr;
  Indices variables_;
  bool selected_ = false;
  Values ones_;
  std::vector<Values> masks_;
  std::vector<Obstacle> obstacles_;
  std::vector<std::size_t> in_slices_;  // the regressors, or 0 for a variable with splines
  AlignedBuffer<double> storage_;
  double* values_ = nullptr;
  std::size_t samples_ = 0, stride_ = 0;
};

}  // namespace trim::score
