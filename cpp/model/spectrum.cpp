#include "model/spectrum.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cstddef>

namespace trim {
namespace {

double exact_radius(std::uint32_t nodes, const std::vector<Link>& links,
                    const std::vector<double>& weights) {
  Eigen::MatrixXd laplacian = Eigen::MatrixXd::Zero(nodes, nodes);
  for (std::size_t l = 0; l < links.size(); ++l) {
    const auto [x, y] = links[l];
    laplacian(x, x) += weights[l];
    laplacian(y, y) += weights[l];
    laplacian(x, y) -= weights[l];
    laplacian(y, x) -= weights[l];
  }
  // In two steps, because the one-step solver also compiles the slow templates for eigenvectors.
  const Eigen::Tridiagonalization<Eigen::MatrixXd> reduced(laplacian);
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(reduced.diagonal(), reduced.subDiagonal(), Eigen::EigenvaluesOnly);
  return solver.eigenvalues().maxCoeff();
}

// No eigenvalue of L exceeds max (|L| v)_i / v_i, for any positive v (Collatz and Wielandt).
// Power iteration tightens the bound; it runs on |L| + I so that v stays positive.
double radius_bound(std::uint32_t nodes, const std::vector<Link>& links,
                    const std::vector<double>& weights) {
  constexpr int kIterations = 20;
  Eigen::ArrayXd v = Eigen::ArrayXd::Ones(nodes), image(nodes);
  double bound = 0;
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    image.setZero();
    for (std::size_t l = 0; l < links.size(); ++l) {
      const auto [x, y] = links[l];
      const double sum = weights[l] * (v[x] + v[y]);
      image[x] += sum;
      image[y] += sum;
    }
    bound = (image / v).maxCoeff();
    v += image;
  }
  return bound;
}

}  // namespace

double laplacian_radius(std::uint32_t nodes, const std::vector<Link>& links,
                        std::vector<double> weights) {
  const double scale = weights.empty() ? 0 : *std::max_element(weights.begin(), weights.end());
  if (scale == 0) return 0;
  for (double& weight : weights) weight /= scale;
  return scale * (nodes <= kExactSpectrumNodes ? exact_radius(nodes, links, weights)
                                               : radius_bound(nodes, links, weights));
}

}  // namespace trim
