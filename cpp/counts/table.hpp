// Sparse counts, and what is worked out once for each variable, when it is first needed.
#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "counts/fit.hpp"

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
};

// Threads may use it at once.
class Table {
 public:
  // The arrays of the counts, the regulators and the design must outlive the Table.
  Table(SparseRows counts, const std::vector<std::string>& names, score::Regulators regulators,
        score::Design design, const double* depths, std::uint64_t seed);

  std::size_t size() const { return keys_.size(); }
  const score::Design& design() const { return design_; }
  const score::Regulators& regulators() const { return regulators_; }
  const score::Regulator& regulator(std::int32_t z) const {
    return regulators_[static_cast<std::size_t>(z)];
  }
  SparseRow row(std::size_t index) const;
  const Values& depths() const { return depths_; }

  // The cells that take part, group by group, and within a group by their pattern: which of the
  // covariates are not zero. A cell that is alone in its group says nothing.
  const Indices& sequence() const { return sequence_; }
  const Indices& patterns() const { return patterns_; }  // of each cell; ascending in the sequence

  // The covariates and the splines in the depth, which span the constant.
  std::vector<Values> covariates(const Indices& rows) const;
  // A row for each group that these cells have, or none without groups; and where each begins.
  Basis groups(const Indices& rows) const;
  Indices runs(const Indices& rows) const;
  // The fit of a gene to the design alone, for a basis that starts with `groups(rows)`.
  Fit fit(std::size_t gene, const Indices& rows, const Indices& runs, Fitter& fitter) const;

  const Fit& fit(std::size_t gene, Fitter& fitter) const;
  std::shared_ptr<const Variable> variable(std::size_t index, Fitter& fitter) const;
  std::shared_ptr<const Variable> variable_of(std::int32_t z, Fitter& fitter) const;

 private:
  void order_cells();
  void place_counts(std::size_t gene, Fitter& fitter, Variable& variable) const;

  SparseRows counts_;
  std::vector<std::uint64_t> keys_;
  score::Regulators regulators_;
  std::uint64_t seed_;
  score::Design design_;
  Values depths_;  // with a mean of 1
  std::vector<Values> covariates_;
  Indices sequence_, patterns_, group_of_;
  MeanModel model_;

  mutable std::vector<Fit> fits_;
  mutable std::vector<std::once_flag> fitted_;
  mutable std::map<std::size_t, std::shared_ptr<const Variable>> variables_;
  mutable std::mutex mutex_;
};

// Leaves out the cells that are alone in their group.
Indices in_company(const score::Design& design, const Indices& rows);

}  // namespace trim::counts
