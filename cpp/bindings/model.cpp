// The Triadic Perceptron Model.
#include "model/model.hpp"

#include <array>
#include <tuple>
#include <utility>

#include "bindings.hpp"

namespace trim::bindings {
namespace {

void require_step(double dt) { require(std::isfinite(dt) && dt > 0, "dt must be positive"); }

Model make_model(std::uint32_t nodes, const std::vector<std::array<std::uint32_t, 2>>& links,
                 const std::vector<std::tuple<std::uint32_t, std::uint32_t, int>>& regulators,
                 double w_plus, double w_minus, double threshold, double alpha, double gamma) {
  require(nodes > 0, "a model needs a node");
  require(std::isfinite(threshold), "threshold must be finite");
  for (const double value : {w_plus, w_minus, alpha, gamma}) {
    require(std::isfinite(value) && value >= 0, "a parameter is negative or not finite");
  }
  Model model{nodes, {}, {}, w_plus, w_minus, threshold, alpha, gamma};
  for (const auto& [x, y] : links) {
    require(x < nodes && y < nodes && x != y, "a link must join two of the nodes");
    model.links.push_back({x, y});
  }
  for (const auto& [link, node, sign] : regulators) {
    require(link < links.size() && node < nodes, "a regulator is out of range");
    require(model.regulators.empty() || model.regulators.back().link <= link,
            "regulators must be in order of link");
    model.regulators.push_back({link, node, static_cast<double>(sign)});
  }
  return model;
}

Numbers run(const Model& model, double dt, std::uint64_t burn_in, std::uint64_t thin,
            std::uint64_t rows, const Numbers& start, std::vector<std::uint32_t> driven,
            const Numbers& drive, std::uint64_t seed, std::uint32_t replicas, int threads,
            std::uint64_t delay) {
  constexpr std::uint64_t kMostSteps = std::uint64_t{1} << 53;
  require_step(dt);
  require(thin > 0 && burn_in <= kMostSteps && rows <= (kMostSteps - burn_in) / thin,
          "the number of steps is out of range");
  const Schedule schedule{dt, burn_in, thin, rows, delay};
  require(start.ndim() == 1 && static_cast<std::size_t>(start.size()) == model.nodes,
          "start must have one value for each node");
  require(std::all_of(driven.begin(), driven.end(), [&](auto node) { return node < model.nodes; }),
          "a driven node is out of range");
  require(drive.ndim() == 2 && static_cast<std::size_t>(drive.shape(1)) == driven.size(),
          "drive must have one column for each driven node");
  const bool constant = drive.shape(0) == 1;
  require(constant || static_cast<std::uint64_t>(drive.shape(0)) >= schedule.steps(),
          "drive must have one row, or one for each step");
  const std::size_t stride = constant ? 0 : driven.size();
  const Drive forcing{std::move(driven), drive.data(), stride};

  Numbers series(std::vector<py::ssize_t>{static_cast<py::ssize_t>(replicas),
                                          static_cast<py::ssize_t>(rows), start.size()});
  double* out = series.mutable_data();
  compute(threads, [&](Workers& workers) {
    simulate(model, schedule, start.data(), forcing, seed, replicas, workers, out);
  });
  return series;
}

}  // namespace

void bind_model(py::module_& module) {
  module.attr("MOST_SUBSTEPS") = kMostSubsteps;
  py::class_<Model>(module, "Model")
      .def(py::init(&make_model), "nodes"_a, "links"_a, "regulators"_a, "w_plus"_a, "w_minus"_a,
           "threshold"_a, "alpha"_a, "gamma"_a)
      .def(
          "substeps",
          [](const Model& model, double dt) {
            require_step(dt);
            return substeps(model, dt);
          },
          "dt"_a)
      .def("simulate", run, "dt"_a, "burn_in"_a, "thin"_a, "rows"_a, "start"_a, "driven"_a,
           "drive"_a, "seed"_a, "replicas"_a, "threads"_a, "delay"_a = 0);
}

}  // namespace trim::bindings
