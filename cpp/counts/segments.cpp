#include "counts/segments.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace trim::counts {
namespace {

constexpr std::size_t kLeastMeanLength = 8;
constexpr double kRounding = 1e-13;  // of a regressor's size

void regressors_at(const BasisView& basis, std::size_t cell, Indices& found) {
  found.clear();
  for (std::size_t at = basis.starts[cell / kBlock]; at < basis.starts[cell / kBlock + 1]; ++at) {
    if (basis.values[at * kBlock + cell % kBlock] != 0) found.push_back(basis.regressors[at]);
  }
}

Values values_of(const BasisView& basis, std::uint32_t regressor, Run cells) {
  Values found;
  for (std::size_t cell = cells.begin; cell < cells.end; ++cell) {
    std::size_t at = basis.starts[cell / kBlock];
    while (basis.regressors[at] != regressor) ++at;
    found.push_back(basis.values[at * kBlock + cell % kBlock]);
  }
  return found;
}

double mean_product(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0) / static_cast<double>(a.size());
}

}  // namespace

Segments::Segments(const Basis& basis) {
  const BasisView view = basis.view();
  const auto cells = static_cast<std::uint32_t>(basis.cells());
  Values of_cells(cells * kMostFeatures);
  Indices own, next;
  regressors_at(view, 0, own);
  for (std::uint32_t begin = 0, end = 1; end <= cells; ++end) {
    if (end < cells) regressors_at(view, end, next);
    if (end < cells && next == own) continue;
    if (!add(view, {begin, end}, own, of_cells) || kLeastMeanLength * ends.size() > cells) return;
    own.swap(next);
    begin = end;
  }
  multiply(of_cells);
  simple = true;
}

// The features are orthonormal.
bool Segments::add(const BasisView& basis, Run cells, const Indices& regressors, Values& of_cells) {
  const auto segment = static_cast<std::uint32_t>(ends.size());
  ends.push_back(cells.end);
  Regressors found{Values(cells.size(), 1)};
  for (const std::uint32_t regressor : regressors) {
    Values left = values_of(basis, regressor, cells), factors(found.size());
    const double rounding = kRounding * std::sqrt(mean_product(left, left));
    for (std::size_t pass = 0; pass < 2 * factors.size(); ++pass) {
      const std::size_t f = pass % factors.size();
      const double factor = mean_product(left, found[f]);
      for (std::size_t i = 0; i < left.size(); ++i) left[i] -= factor * found[f][i];
      factors[f] += factor;
    }
    if (const double size = std::sqrt(mean_product(left, left)); size > rounding) {
      if (found.size() > kMostFeatures) return false;
      for (std::size_t i = 0; i < left.size(); ++i) {
        of_cells[(cells.begin + i) * kMostFeatures + found.size() - 1] = left[i] /= size;
      }
      factors.push_back(size);
      found.push_back(std::move(left));
    }
    for (std::uint32_t f = 0; f < factors.size(); ++f) {
      if (std::abs(factors[f]) > rounding) shares_.push_back({segment, regressor, f, factors[f]});
    }
  }
  features = std::max(features, found.size() - 1);
  return true;
}

void Segments::multiply(const Values& of_cells) {
  for (std::size_t cell = 0; cell < ends.back(); ++cell) {
    const double* own = &of_cells[cell * kMostFeatures];
    products.insert(products.end(), own, own + features);
    for (std::size_t f = 0; f < features; ++f) {
      for (std::size_t g = 0; g <= f; ++g) products.push_back(own[f] * own[g]);
    }
  }
  // Among a segment's sums, that of the product of two features.
  const auto sum_of = [this](std::size_t f, std::size_t g) {
    const std::size_t low = std::min(f, g), high = std::max(f, g);
    return low == 0 ? high : features + high * (high - 1) / 2 + low;
  };
  for (std::size_t first = 0, a = 0; a < shares_.size(); ++a) {
    const Share& row = shares_[a];
    const std::size_t place = row.segment * (1 + features) + row.feature;
    coefficients.push_back({row.regressor, static_cast<std::uint32_t>(place), row.factor});
    if (row.segment != shares_[first].segment) first = a;
    for (std::size_t b = first; b < shares_.size() && shares_[b].segment == row.segment; ++b) {
      const Share& column = shares_[b];
      if (column.regressor > row.regressor) break;
      const std::size_t sum =
          row.segment * (1 + products_of(features)) + sum_of(row.feature, column.feature);
      entries.push_back({static_cast<std::uint32_t>(sum),
                         row.regressor * (row.regressor + 1) / 2 + column.regressor,
                         row.factor * column.factor});
    }
  }
}

}  // namespace trim::counts
