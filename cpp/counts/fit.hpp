// The mean count of a gene in each cell, and how far its counts are from that.
#pragma once

#include "counts/basis.hpp"

namespace trim::counts {

// The stored counts of one gene.
struct SparseRow {
  const double* values;
  const std::int32_t* cells;
  std::size_t size;
};

// Some cells in some order, and the regressors for the logarithm of a gene's rate.
struct MeanModel {
  MeanModel() = default;
  // `runs` are the groups, which are the first regressors of the basis, or empty.
  MeanModel(const Indices& samples, const Values& all_depths, const Runs& runs, Basis regressors,
            Equations& equations);

  Indices places;  // of each cell of the table; beyond the padding for those left out
  Values depths, stretch;
  Basis basis;
  std::size_t curves = 0;  // the rank of the basis beyond the groups
};

// The mean is scale * depth * exp(the combination of a basis).
struct Fit {
  Values coefficients;  // those of further regressors are 0
  double scale = 0;
  double variance = 0.5;  // of the rate over its mean; at least its own standard error
  bool varies = false;    // beyond counting noise
};

// Room for the deviations of several genes.
class Deviations {
 public:
  void reset(std::size_t genes, std::size_t cells) {
    stride_ = blocked(cells);
    values_ = storage_.reserve(3 * genes * stride_);
  }
  DeviationView operator[](std::size_t slot) const {
    double* first = values_ + 3 * slot * stride_;
    return {first, first + stride_, first + 2 * stride_};
  }

 private:
  AlignedBuffer<double> storage_;
  double* values_ = nullptr;
  std::size_t stride_ = 0;
};

// One for each thread.
class Fitter {
 public:
  // From nothing, with the mean and the variance in turns.
  Fit fit(const MeanModel& model, const SparseRow& gene);

  // Takes a gene's counts for the next two methods, and returns their sum in the model's cells.
  double load(const MeanModel& model, const SparseRow& gene);
  // From the fit of a model with fewer regressors. Returns the fit that `out` deviates from.
  Fit refit(const MeanModel& model, Fit fit, const DeviationView& out);
  Dispersion deviations(const MeanModel& model, const Fit& fit, const DeviationView& out) const;

  Equations equations;

 private:
  CountView view(const MeanModel& model, const Fit& fit) const;
  void fit_mean(const MeanModel& model, Fit& fit);
  // Returns the variance that it assumed for `out`.
  double fit_variance(const MeanModel& model, Fit& fit, const DeviationView& out);

  AlignedBuffer<double> storage_;
  double* counts_ = nullptr;
  Deviations own_;
};

}  // namespace trim::counts
