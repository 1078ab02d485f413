// Standard normal numbers from a Stream, by the ziggurat method (Marsaglia and Tsang, 2000).
#pragma once

#include <cstddef>

#include "base/random.hpp"

namespace trim {

// Writes `count` independent normal numbers of mean 0 and standard deviation `sd`.
void draw_normals(Stream& stream, double sd, double* out, std::size_t count);

}  // namespace trim
