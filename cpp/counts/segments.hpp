// A basis in another form. Cells with the same regressors are adjacent, and among them those are
// combinations of the constant and a few features.
#pragma once

#include "counts/basis.hpp"

namespace trim::counts {

struct Segments {
  explicit Segments(const Basis& basis);

  // Else the segments are too short or their features too many, and the rest is unset.
  bool simple = false;
  std::size_t features = 1;  // beside the constant
  Indices ends;
  Values products;  // as in PairLanes
  // From a regressor's coefficient, to those of the constant and the features in each segment.
  std::vector<Summand> coefficients;
  // From the sums of all segments, to the product of two regressors in a lower triangle.
  std::vector<Summand> entries;

 private:
  // One of the summands of a regressor in a segment. Feature 0 is the constant.
  struct Share {
    std::uint32_t segment, regressor, feature;
    double factor;
  };

  bool add(const BasisView& basis, Run cells, const Indices& regressors, Values& of_cells);
  void multiply(const Values& of_cells);

  std::vector<Share> shares_;
};

}  // namespace trim::counts
