// Removes covariates and groups from the mean and the spread of every variable.
#pragma once

#include <string>

#include "base/parallel.hpp"
#include "score/design.hpp"

namespace trim::score {

// Writes the normal scores of the residuals, a row for each name. NaN stays NaN, and a variable
// that the design explains wholly becomes all zeros.
void adjust(const double* values, const std::vector<std::string>& names, std::uint64_t seed,
            const Design& design, Workers& workers, double* adjusted);

// Subtracts from each variable its least-squares fit on the design, on the samples that it has.
void regress_out(const Design& design, std::size_t variables, Workers& workers, double* values);

// The share of their variance by which the covariates' fit makes neighbouring residuals opposed.
double neighbour_bias(const Design& design);

}  // namespace trim::score
