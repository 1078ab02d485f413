// The Triadic Perceptron Model: dX = (-(L(X) + alpha I) X + drive) dt + gamma dW, where an edge
// weighs w_plus in L while the signed sum of its regulators reaches the threshold, else w_minus.
// With a delay, that sum is taken of an earlier state, which before time 0 is the start.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/parallel.hpp"
#include "model/spectrum.hpp"

namespace trim {

struct Regulator {
  std::uint32_t link, node;
  double sign;
};

struct Model {
  std::uint32_t nodes = 0;
  std::vector<Link> links;
  std::vector<Regulator> regulators;  // In order of link.
  double w_plus = 0, w_minus = 0, threshold = 0, alpha = 0, gamma = 0;
};

// Row r of the output is the state after burn_in + (r + 1) * thin steps of length dt.
struct Schedule {
  double dt = 0;
  std::uint64_t burn_in = 0, thin = 1, rows = 0;
  std::uint64_t delay = 0;  // In steps, from the regulators' state to their link's weight.

  std::uint64_t steps() const { return burn_in + thin * rows; }
};

// During step s, nodes[i] is driven by values[s * stride + i]. A stride of 0 is a constant drive.
struct Drive {
  std::vector<std::uint32_t> nodes;
  const double* values = nullptr;
  std::size_t stride = 0;
};

inline constexpr double kMostSubsteps = 1e6;

// Into how many parts a step of dt is cut: a whole number, perhaps a huge or an infinite one.
double substeps(const Model& model, double dt);

// Fills out[replica][row][node], each replica from the state `start` and with noise of its own.
// Throws std::invalid_argument beyond kMostSubsteps, std::overflow_error if the state overflows.
void simulate(const Model& model, const Schedule& schedule, const double* start, const Drive& drive,
              std::uint64_t seed, std::size_t replicas, Workers& workers, double* out);

}  // namespace trim
