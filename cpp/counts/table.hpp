// Sparse counts, and what is worked out once for each variable, when it is first needed.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "counts/fit.hpp"
#include "score/table.hpp"

namespace trim::counts {

// Compressed rows: one for each gene.
struct SparseRows {
  const double* values;
  const std::int32_t* cells;
  const std::int64_t* starts;
};

// A variable with a value for every cell. A condition's are as given. A gene's count covers a range
// of quantiles of its fitted distribution, and its value is the normal score of their middle.
struct Variable {
  Values values;
  score::Column column;
  // For a gene: the means of the two contrasts over that range, and a random quantile within it.
  Values trend, bend, scattered;

  bool is_gene() const { return !trend.empty(); }
};

// The latest fit of each gene along a regulator. A long scan comes in blocks of edges on the same
// genes, and with their fits a block needs only one pass over the cells for each.
class LatestFits {
 public:
  using Model = std::pair<std::int32_t, std::int32_t>;  // the regulator, and the given one or -1

  std::optional<Fit> find(std::size_t gene, Model model);
  void keep(std::size_t gene, Model model, Fit fit);

 private:
  std::map<std::size_t, std::pair<Model, Fit>> fits_;
  std::mutex mutex_;
};

// Threads may use it at once.
class Table : public score::TableBase {
 public:
  // The counts must outlive the Table.
  Table(SparseRows counts, const std::vector<std::string>& names, score::Regulators regulators,
        score::Design of_cells, const double* depths, std::uint64_t seed);

  SparseRow row(std::size_t gene) const;
  const Values& depths() const { return depths_; }

  // The cells that take part, group by group, and within a group by their pattern: which of the
  // covariates are not zero. A cell that is alone in its group says nothing.
  const Indices& sequence() const { return sequence_; }
  const Indices& patterns() const { return patterns_; }  // of each cell; ascending in the sequence

  // The covariates and the splines in the depth, which span the constant.
  std::vector<Values> covariates(const Indices& samples) const;
  // A regressor for each group that these cells have, or none without groups; and where each
  // begins.
  Basis groups(const Indices& samples) const;
  Indices runs(const Indices& samples) const;
  // The fit of a gene to the design alone, for a basis that starts with `groups(samples)`.
  Fit fit(std::size_t gene, const Indices& samples, const Indices& runs, Fitter& fitter) const;

  const Fit& fit(std::size_t gene, Fitter& fitter) const;
  std::shared_ptr<const Variable> variable(std::size_t column, Fitter& fitter) const;
  LatestFits& latest_fits() const { return latest_fits_; }

 private:
  void order_cells();
  void place_counts(std::size_t gene, Fitter& fitter, Variable& variable) const;

  SparseRows counts_;
  Values depths_;  // with a mean of 1
  std::vector<Values> covariates_;
  Indices sequence_, patterns_, group_of_;
  MeanModel model_;

  mutable std::vector<Fit> fits_;
  mutable std::vector<std::once_flag> fitted_;
  mutable std::map<std::size_t, std::shared_ptr<const Variable>> variables_;
  mutable std::mutex mutex_;  // of the variables
  mutable LatestFits latest_fits_;
};

// Leaves out the cells that are alone in their group.
Indices in_company(const score::Design& design, const Indices& samples);

}  // namespace trim::counts
