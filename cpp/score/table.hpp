// The variables of a run, each prepared once for the score test.
#pragma once

#include <string>

#include "base/parallel.hpp"
#include "score/design.hpp"
#include "score/regulators.hpp"

namespace trim::score {

struct Column {
  const double* values;  // NaN where missing
  Values scores;         // normal scores with ties broken at random; NaN where missing
  Indices order;         // the samples that are present, in the order of the scores
  bool constant;
  double memory;  // 1 + 2 * the sum of its squared autocorrelations; 1 unless samples are a series
};

class Table {
 public:
  // `values` holds a row for each name. They and the regulators' values must outlive the Table.
  Table(const double* values, const std::vector<std::string>& names, Regulators regulators,
        Design design, bool series, std::uint64_t seed, Workers& workers);

  const Column& operator[](std::size_t index) const { return columns_[index]; }
  std::size_t size() const { return size_; }
  const Regulators& regulators() const { return regulators_; }
  const Regulator& regulator(std::int32_t z) const {
    return regulators_[static_cast<std::size_t>(z)];
  }
  const Column& column_of(std::int32_t z) const {
    return columns_[column_of_[static_cast<std::size_t>(z)]];
  }
  const Design& design() const { return design_; }
  bool series() const { return series_; }
  bool has_gaps(std::size_t index) const {
    return columns_[index].order.size() < design_.samples();
  }

 private:
  Design design_;
  bool series_;
  Regulators regulators_;
  std::size_t size_;
  std::vector<Column> columns_;         // the variables, and then the external regulators
  std::vector<std::size_t> column_of_;  // each regulator
};

// The memory of the product of two series that forget at exponential rates.
inline double joint_memory(const Column& a, const Column& b) {
  return 2 / (1 / a.memory + 1 / b.memory);
}

}  // namespace trim::score
