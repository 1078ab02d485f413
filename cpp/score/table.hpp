// The variables of a run, each prepared once for the score test.
#pragma once

#include <string>

#include "base/parallel.hpp"
#include "score/design.hpp"

namespace trim::score {

struct Role {
  std::uint32_t levels = 0;  // of an unordered category, whose codes are the values; else 0
  bool as_given = false;     // not adjusted for the design, so only fit to be Z
};

struct Column {
  const double* values;  // NaN where missing
  Role role;
  Values scores;  // normal scores with ties broken at random; NaN where missing
  Indices order;  // the samples that are present, in the order of the scores
  bool constant;
  double memory;  // 1 + 2 * the sum of its squared autocorrelations; 1 unless samples are a series
};

class Table {
 public:
  // `values` holds a row for each name, and must outlive the Table.
  Table(const double* values, const std::vector<std::string>& names, const std::vector<Role>& roles,
        Design design, bool series, std::uint64_t seed, Workers& workers);

  const Column& operator[](std::size_t index) const { return columns_[index]; }
  std::size_t size() const { return columns_.size(); }
  const Role& role(std::size_t index) const { return columns_[index].role; }
  const Design& design() const { return design_; }
  bool series() const { return series_; }
  bool has_gaps(std::size_t index) const {
    return columns_[index].order.size() < design_.samples();
  }

 private:
  Design design_;
  bool series_;
  std::vector<Column> columns_;
};

// The memory of the product of two series that forget at exponential rates.
inline double joint_memory(const Column& a, const Column& b) {
  return 2 / (1 / a.memory + 1 / b.memory);
}

}  // namespace trim::score
