// The one kernel source. Each instruction set's file defines TRIM_VECTOR_BYTES and includes it.
#pragma once

#include "all_pairs.hpp"
#include "curves.hpp"
#include "draws.hpp"
#include "fourier.hpp"
#include "rate_lanes.hpp"
#include "rates.hpp"
#include "screen_residuals.hpp"
#include "screen_series.hpp"
#include "screen_tiles.hpp"
#include "sums.hpp"
#include "tree_search.hpp"

namespace trim {
namespace {

constexpr Kernels kernel_set(const char* name, std::uint32_t all_pairs_limit) {
  return {name,
          kLanes<float>,
          kLanes<double>,
          all_pairs_limit,
          all_pairs<float>,
          all_pairs<double>,
          all_pairs_checked,
          leaf_radii,
          shuffle,
          shuffle_points,
          mix,
          count_below<float>,
          count_below<double>,
          {dot, cubes, fourth_powers, weighted_squares, add_scaled, overlap, terms, add_star, weigh,
           term_moments, flip_cumulants, power_sums, residuals, power_spectrum},
          {screen_tile, screen_pairs, rough_residuals},
          {combine, contrast, accumulate, newton, collect, deviations, pair_sums, pair_terms,
           lane_sums<>, lane_moments<>, add_packs}};
}

}  // namespace
}  // namespace trim
