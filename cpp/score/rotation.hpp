// The variance of sum(contrast * terms) under all rotations of the contrast within each series,
// which is a product of their power spectra. A series is padded to a power of two.
#pragma once

#include "base/aligned.hpp"
#include "score/arrays.hpp"

namespace trim::score {

// One for each thread: it keeps its roots of unity and its working memory.
class Spectra {
 public:
  // The power spectra of the centred runs, end to end.
  void measure(const Indices& runs, const double* values, Values& power);

  // The spectra of a contrast, scaled so that their product with those of the terms is the
  // variance.
  Values weights(const Indices& runs, const Values& contrast);

 private:
  FourierView plan(std::size_t frequencies);

  Values roots_;
  std::vector<Values> last_roots_;  // by the logarithm of the size
  AlignedBuffer<double> series_;
};

}  // namespace trim::score
