// With many cells, what a gene's fit misses along Z becomes significant: a step in its mean, and
// any change in the variance of its rate.
#pragma once

#include "counts/prepared_z.hpp"

namespace trim::counts {

// Takes both out of the gene's deviations, whose weights assume this variance of the rate. Nothing
// changes if Z has no slices.
void even_out(const ZForCounts& prepared, double variance, const DeviationView& gene,
              Equations& equations);

}  // namespace trim::counts
