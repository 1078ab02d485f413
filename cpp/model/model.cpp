// A sub-step of length h, with drift f and noise w ~ N(0, gamma^2 h), is a midpoint rule:
//
//   u = x + w/4,   m = x + w/2 + (h/2) f(u),   x' = x + w + h f(m).
//
// For a mode that decays at rate r, and z = r h, this is
//
//   x' = (1 - z + z^2/2) x + (1 - z/2 + z^2/8) w.
//
// The decay is right to second order. The w/4 makes the stationary variance right to fourth order:
// it is too large by the fraction z^4 / (64 - 64 z + 32 z^2 - 8 z^3), where Heun's is off by z^2/4.
#include "model/model.hpp"

#include <algorithm>
#include <cmath>
#include <new>
#include <stdexcept>
#include <utility>

#include "base/random.hpp"
#include "model/normal.hpp"

namespace trim {
namespace {

// The largest z allowed. With noise it keeps the variance of every mode within 1.5%; without, the
// path itself is the result, and it keeps every mode within 0.02% of its starting amplitude.
constexpr double kNoisyLimit = 0.8, kNoiselessLimit = 0.05;

constexpr std::size_t kWorkBetweenCheckpoints = 1 << 17;

double unregulated_weight(const Model& model) {
  return 0 >= model.threshold ? model.w_plus : model.w_minus;
}

// Sorted links share nodes with their neighbours, and would wait for each other's additions. Deals
// them apart, within blocks that stay in cache.
std::vector<Link> interleaved(const std::vector<Link>& links) {
  constexpr std::size_t kBlock = 256, kStride = 8;
  std::vector<Link> dealt;
  for (std::size_t block = 0; block < links.size(); block += kBlock) {
    const std::size_t end = std::min(block + kBlock, links.size());
    for (std::size_t first = block; first < block + kStride; ++first) {
      for (std::size_t i = first; i < end; i += kStride) dealt.push_back(links[i]);
    }
  }
  return dealt;
}

// Switches that act at once.
struct Prompt {
  bool pass(bool on) const { return on; }
};

// A queue of the switches that have been thrown but do not act yet. Every evaluation of the drift
// passes one for each regulated link, so each comes out at its own link and stage of a sub-step.
class Delayed {
 public:
  Delayed(const std::vector<char>& at_start, double evaluations) {
    const double size = evaluations * static_cast<double>(at_start.size());
    if (size >= static_cast<double>(queue_.max_size())) throw std::bad_alloc();
    queue_.resize(static_cast<std::size_t>(size));
    for (std::size_t i = 0; i < queue_.size(); ++i) queue_[i] = at_start[i % at_start.size()];
  }

  bool pass(bool on) {
    const bool due = std::exchange(queue_[next_], on);
    if (++next_ == queue_.size()) next_ = 0;
    return due;
  }

 private:
  std::vector<char> queue_;
  std::size_t next_ = 0;
};

// The drift, with the links split into those whose weight can change and the rest.
class Drift {
 public:
  Drift(const Model& model, const Drive& drive) : model_(model), drive_(drive) {
    std::size_t end = 0;
    for (std::size_t l = 0; l < model.links.size(); ++l) {
      const std::size_t begin = end;
      while (end < model.regulators.size() && model.regulators[end].link == l) ++end;
      if (end > begin) {
        regulated_.push_back({model.links[l], end});
      } else {
        fixed_.push_back(model.links[l]);
      }
    }
    fixed_ = interleaved(fixed_);
  }

  // Whether the state x switches each regulated link on.
  std::vector<char> switches(const double* x) const {
    std::vector<char> on;
    for_each_switch(x, [&on](Link, bool state) { on.push_back(state); });
    return on;
  }

  // Adds h f(x) to `sum`, but for the leak -alpha x, which the caller folds into its own loops.
  template <class Switches>
  void add(double h, const double* x, std::uint64_t step, Switches& switches, double* sum) const {
    const auto couple = [x, sum](Link link, double weight) {
      const double flow = weight * (x[link.x] - x[link.y]);
      sum[link.x] -= flow;
      sum[link.y] += flow;
    };
    const double fixed_weight = h * unregulated_weight(model_);
    for (const Link link : fixed_) couple(link, fixed_weight);

    const double weights[] = {h * model_.w_minus, h * model_.w_plus};
    for_each_switch(x,
                    [&](Link link, bool on) { couple(link, weights[switches.pass(on) ? 1 : 0]); });

    for (std::size_t i = 0; i < drive_.nodes.size(); ++i) {
      sum[drive_.nodes[i]] += h * drive_.values[step * drive_.stride + i];
    }
  }

 private:
  struct Regulated {
    Link link;
    std::size_t end;  // Of its run in Model::regulators.
  };

  template <class Visit>
  void for_each_switch(const double* x, Visit visit) const {
    const double threshold = model_.threshold;
    const Regulator* regulators = model_.regulators.data();
    std::size_t r = 0;
    for (const auto& [link, end] : regulated_) {
      double input = regulators[r].sign * x[regulators[r].node];
      while (++r < end) input += regulators[r].sign * x[regulators[r].node];
      visit(link, input >= threshold);
    }
  }

  const Model& model_;
  const Drive& drive_;
  std::vector<Link> fixed_;
  std::vector<Regulated> regulated_;
};

template <class Switches>
void integrate(const Model& model, const Drift& drift, Switches switches, const Schedule& schedule,
               std::uint32_t parts, const double* start, Stream stream, Workers& workers,
               double* out) {
  const std::size_t n = model.nodes;
  const std::size_t cost = n + model.links.size() + model.regulators.size();
  const double h = schedule.dt / parts, leak = h * model.alpha, sd = model.gamma * std::sqrt(h);
  std::vector<double> x(start, start + n), w(n), u(n), m(n);
  std::uint64_t step = 0;
  std::size_t work = 0;

  for (std::uint64_t row = 0; row < schedule.rows; ++row) {
    for (; step < schedule.burn_in + (row + 1) * schedule.thin; ++step) {
      for (std::uint32_t part = 0; part < parts; ++part) {
        if (sd > 0) draw_normals(stream, sd, w.data(), n);
        for (std::size_t i = 0; i < n; ++i) {
          u[i] = x[i] + 0.25 * w[i];
          m[i] = x[i] + 0.5 * (w[i] - leak * u[i]);
        }
        drift.add(0.5 * h, u.data(), step, switches, m.data());
        for (std::size_t i = 0; i < n; ++i) x[i] += w[i] - leak * m[i];
        drift.add(h, m.data(), step, switches, x.data());
        if ((work += cost) >= kWorkBetweenCheckpoints) {
          work = 0;
          workers.checkpoint();
        }
      }
    }
    out = std::copy(x.begin(), x.end(), out);
  }
  // A value that has overflowed never becomes finite again, so the last state tells.
  if (!std::all_of(x.begin(), x.end(), [](double value) { return std::isfinite(value); })) {
    throw std::overflow_error("the state overflowed");
  }
}

}  // namespace

double substeps(const Model& model, double dt) {
  // Raising a weight lowers no eigenvalue, so the heaviest weights give the stiffest Laplacian.
  std::vector<double> weights(model.links.size(), unregulated_weight(model));
  for (const Regulator& regulator : model.regulators) {
    weights[regulator.link] = std::max(model.w_plus, model.w_minus);
  }
  const double rate = laplacian_radius(model.nodes, model.links, std::move(weights)) + model.alpha;
  return std::max(1.0, std::ceil(rate * dt / (model.gamma > 0 ? kNoisyLimit : kNoiselessLimit)));
}

void simulate(const Model& model, const Schedule& schedule, const double* start, const Drive& drive,
              std::uint64_t seed, std::size_t replicas, Workers& workers, double* out) {
  const double parts = substeps(model, schedule.dt);
  if (parts > kMostSubsteps) throw std::invalid_argument("the model is too stiff for this dt");
  const Drift drift(model, drive);
  const std::uint64_t key = subkey(seed, "model");
  const double waiting =
      2 * parts * static_cast<double>(std::min(schedule.delay, schedule.steps()));
  workers.for_each(replicas, [&](std::size_t replica, int) {
    const auto run = [&](auto switches) {
      integrate(model, drift, std::move(switches), schedule, static_cast<std::uint32_t>(parts),
                start, Stream(subkey(key, std::uint64_t{replica})), workers,
                out + replica * schedule.rows * model.nodes);
    };
    if (waiting > 0) {
      run(Delayed(drift.switches(start), waiting));
    } else {
      run(Prompt{});
    }
  });
}

}  // namespace trim
