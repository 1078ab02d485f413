// Tests one gene with a pack of others at once. A pair's weights are a product of each gene's own,
// so all its sums are products of matrices. It takes no tails, and leaves those to the Tester.
#pragma once

#include <array>

#include "counts/segments.hpp"
#include "counts/tester.hpp"

namespace trim::counts {

// One for each thread.
class LaneTester {
 public:
  struct alignas(kVectorAlignment) Pack : std::array<double, kPack> {};

  // Whether the triples of this Z can be tested in lanes, given simple segments.
  static bool suits(const ZForCounts& prepared);

  // Takes up to kPack genes as the Y. The first two arguments must outlive their use here.
  void load(const ZForCounts& prepared, const Segments& segments, const DeviationView* genes,
            std::size_t count);
  void pair_with(const DeviationView& x);
  // After that, what the Tester would give, up to rounding. Empty if only the Tester can tell.
  std::optional<Outcome> outcome(std::size_t lane, const Query& query, double threshold);

 private:
  Pack& entry(std::size_t row, std::size_t column) {
    return equations_[row * (row + 1) / 2 + column];
  }
  void eliminate();
  void take_moments(const PairLanes& pair, std::size_t first, std::size_t count);

  const ZForCounts* prepared_ = nullptr;
  const Segments* segments_ = nullptr;
  AlignedBuffer<double> storage_;
  double* panel_ = nullptr;
  Pack squared_weights_{}, r_{}, weight_{}, term_variance_{}, factors_[2]{};
  std::vector<Pack> sums_, equations_, inverse_pivots_, squares_, coefficients_, contrasts_;
  std::vector<Pack> moments_;  // two for each contrast
  Values z_, bounds_;
};

}  // namespace trim::counts
