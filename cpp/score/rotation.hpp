// The variance of sum(contrast * terms) under all rotations of the contrast within each series,
// which is a product of their power spectra. A series is padded to a power of two.
#pragma once

#include "base/aligned.hpp"
#include "score/arrays.hpp"

namespace trim::score {

struct Rotations {
  Values weights;  // their product with the spectra of the terms is the variance
  double freedom;  // of that variance: few for a slow or rhythmic contrast
};

// One for each thread: it keeps its roots of unity and its working memory.
class Spectra {
 public:
  // The power spectra of the centred runs, end to end.
  void measure(const Runs& runs, const double* values, Values& power);

  Rotations rotations(const Runs& runs, const Values& contrast);

 private:
  FourierView plan(std::size_t frequencies);

  Values roots_;
  std::vector<Values> last_roots_;  // by the logarithm of the size
  AlignedBuffer<double> series_;
};

}  // namespace trim::score
