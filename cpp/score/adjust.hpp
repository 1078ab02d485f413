// Removes covariates and groups from the mean and the spread of every variable.
#pragma once

#include <string>

#include "base/parallel.hpp"
#include "score/design.hpp"

namespace trim::score {

// Both overwrite `values`, which has a row for each variable. NaN stays NaN.
// Leaves the least-squares residuals, on the samples that each variable has.
void regress_out(const Design& design, std::size_t variables, Workers& workers, double* values);
// Leaves the normal scores of the residuals. A variable that the design explains becomes all zeros.
void adjust(const Design& design, const std::vector<std::string>& names, std::uint64_t seed,
            Workers& workers, double* values);

// The share of their variance by which the covariates' fit makes neighbouring residuals opposed.
double neighbour_bias(const Design& design);

}  // namespace trim::score
