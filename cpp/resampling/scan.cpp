// The scan works on batches of edges in lockstep. Each step is a flat list of short tasks, so
// threads stay busy whether there are a million triples or one.
#include "resampling/scan.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "kernels/dispatch.hpp"
#include "resampling/edge.hpp"

namespace trim {
namespace {

constexpr std::size_t kBatchPoints = 1 << 21;  // bounds the memory of a batch
constexpr std::size_t kBatchStreams = 256;
constexpr std::size_t kTaskPoints = 1 << 16;  // about a millisecond
constexpr std::uint64_t kLongestRound = 4096;

// Triples with the same edge and the same complete samples.
struct Group {
  std::vector<std::size_t> triples;
  Edge edge;
};

// One sequence of null draws, and the triples that still need it.
struct NullStream {
  const Group* group;
  std::vector<std::size_t> active;
  Resampler resampler;
  std::vector<Statistics> draws;  // of the current round
  Statistics sum{}, squares{};
};

struct Task {
  std::size_t owner, begin, end;
};

struct alignas(kVectorAlignment) Desk {
  explicit Desk(Workers& workers) : profiler(workers) {}
  Profiler profiler;
  std::vector<std::uint32_t> order, scratch, below;
  std::vector<std::vector<std::uint32_t>> kept_orders;  // one for each observed profile of a task
  std::vector<double> values, bars;
};

double extremity(std::size_t statistic, double value) {
  return statistic == kMindy ? std::abs(value) : value;
}

// May sort `values`, which is faster only if both lists are long.
void count_below(std::vector<double>& values, const std::vector<double>& bars,
                 std::vector<std::uint32_t>& counts) {
  counts.resize(bars.size());
  if (std::min(values.size(), bars.size()) <= 2 * kLeastDraws) {
    return kernels().count_below64(values.data(), values.size(), bars.data(), bars.size(),
                                   counts.data());
  }
  std::sort(values.begin(), values.end());
  for (std::size_t i = 0; i < bars.size(); ++i) {
    const auto first = std::lower_bound(values.begin(), values.end(), bars[i]);
    counts[i] = static_cast<std::uint32_t>(first - values.begin());
  }
}

class Scanner {
 public:
  Scanner(const Dataset& data, const std::vector<Triple>& triples, const ScanOptions& options,
          Workers& workers, std::vector<Trace>* traces)
      : data_(data),
        triples_(triples),
        options_(options),
        workers_(workers),
        traces_(traces),
        outcomes_(triples.size()) {
    for (int i = 0; i < workers.threads(); ++i) desks_.emplace_back(workers);
    if (traces != nullptr) traces->assign(triples.size(), {});
  }

  std::vector<Outcome> run() {
    const std::size_t most_streams =
        std::clamp<std::size_t>(kBatchPoints / std::max(1U, data_.samples()), 1, kBatchStreams);
    std::size_t streams = 0;
    for (std::size_t begin = 0, end = 0; begin < triples_.size(); begin = end) {
      for (std::vector<std::size_t>& members : split_edge(begin, end, most_streams)) {
        streams += shares_null(triples_[members[0]]) ? 1 : members.size();
        groups_.push_back({std::move(members), {}});
        if (streams < most_streams) continue;
        run_batch();
        streams = 0;
      }
    }
    run_batch();
    return std::move(outcomes_);
  }

 private:
  bool shares_null(const Triple& triple) const {
    return options_.null == Null::kPermutation && triple.given < 0 && data_.groups().empty();
  }

  const Variable* given(const Triple& triple) const {
    return triple.given < 0 ? nullptr : &data_[static_cast<std::size_t>(triple.given)];
  }

  // Advances `end` past the triples on the edge of triple `begin`, and groups them by their gaps.
  std::vector<std::vector<std::size_t>> split_edge(std::size_t begin, std::size_t& end,
                                                   std::size_t most_streams) const {
    const Triple& first = triples_[begin];
    std::vector<std::vector<std::size_t>> groups;
    std::map<std::uint32_t, std::size_t> by_pattern;
    for (; end < triples_.size(); ++end) {
      const Triple& triple = triples_[end];
      if (triple.x != first.x || triple.y != first.y || triple.given != first.given) break;
      if (!shares_null(first) && end - begin == most_streams) break;
      const auto [at, added] = by_pattern.try_emplace(data_[triple.z].gap_pattern, groups.size());
      if (added) groups.emplace_back();
      groups[at->second].push_back(end);
    }
    return groups;
  }

  template <class Work>
  void for_each(std::size_t count, Work work) {
    workers_.for_each(count, [&](std::size_t i, int thread) {
      work(i, desks_[static_cast<std::size_t>(thread)]);
    });
  }

  // Cuts sizes[owner] profiles into tasks that are short, and many enough for all threads.
  std::vector<Task> tasks(const std::vector<std::size_t>& sizes) const {
    std::size_t total = 0;
    for (const std::size_t size : sizes) total += size;
    std::size_t length = std::min(kTaskPoints / data_.samples(), total / (8 * desks_.size())) + 1;
    if (length > 8) length -= length % (length < 16 ? 8 : 16);  // whole vectors of bins
    std::vector<Task> list;
    for (std::size_t owner = 0; owner < sizes.size(); ++owner) {
      for (std::size_t begin = 0; begin < sizes[owner]; begin += length) {
        list.push_back({owner, begin, std::min(begin + length, sizes[owner])});
      }
    }
    return list;
  }

  void run_batch() {
    for_each(groups_.size(), [&](std::size_t i, Desk& desk) { open(groups_[i], desk); });
    std::vector<std::size_t> sizes;
    for (const Group& group : groups_) sizes.push_back(group.triples.size());
    const std::vector<Task> list = tasks(sizes);
    for_each(list.size(), [&](std::size_t i, Desk& desk) { observe(list[i], desk); });
    if (options_.first_draw < options_.last_draw) draw_nulls();
    groups_.clear();
  }

  void open(Group& group, Desk& desk) {
    const Triple& first = triples_[group.triples[0]];
    std::vector<const Variable*> others{&data_[first.z]};
    if (given(first) != nullptr) others.push_back(given(first));
    group.edge = Edge(data_[first.x], data_[first.y], others, options_.method);
    const bool tested = options_.method.enough_samples(group.edge.size());
    const double mi = tested ? desk.profiler.information(group.edge.pairs(), options_.method) : 0;
    for (const std::size_t index : group.triples) {
      outcomes_[index].n = group.edge.size();
      outcomes_[index].tested = tested;
      outcomes_[index].mi = mi;
    }
    if (!tested) group.triples.clear();
  }

  void observe(const Task& task, Desk& desk) {
    const Group& group = groups_[task.owner];
    const std::size_t* members = group.triples.data() + task.begin;
    const std::size_t count = task.end - task.begin;
    Profiler& profiler = desk.profiler;
    profiler.start(group.edge.pairs(), options_.method, Precision::kExact, count);
    desk.kept_orders.resize(count);
    for (std::size_t i = 0; i < count; ++i) {
      const Variable& z = data_[triples_[members[i]].z];
      const std::uint32_t* order = group.edge.order(z, desk.kept_orders[i]);
      profiler.add(order);
      if (traces_ == nullptr) continue;
      for (std::uint32_t at = 0; at < group.edge.size(); ++at) {
        (*traces_)[members[i]].samples.push_back(group.edge.row(order[at]));
      }
    }
    profiler.finish();
    for (std::size_t i = 0; i < count; ++i) {
      outcomes_[members[i]].cmi = profiler.mean_information(i);
      outcomes_[members[i]].observed = profiler.statistics(i);
      if (traces_ == nullptr) continue;
      (*traces_)[members[i]].profile.assign(profiler.profile(i),
                                            profiler.profile(i) + profiler.bins());
    }
  }

  std::vector<NullStream> open_streams() {
    std::vector<NullStream> streams;
    for (const Group& group : groups_) {
      if (group.triples.empty()) continue;
      if (shares_null(triples_[group.triples[0]])) {
        streams.push_back({&group, group.triples, {}, {}});
        continue;
      }
      for (const std::size_t index : group.triples) streams.push_back({&group, {index}, {}, {}});
    }
    for_each(streams.size(), [&](std::size_t i, Desk&) {
      const Triple& first = triples_[streams[i].active[0]];
      streams[i].resampler = Resampler(streams[i].group->edge, options_.null, data_[first.z],
                                       given(first), data_.groups());
    });
    return streams;
  }

  void draw_nulls() {
    std::vector<NullStream> streams = open_streams();
    for (std::uint64_t from = options_.first_draw, to = 0; from < options_.last_draw; from = to) {
      to = std::min(from + std::clamp(from, kLeastDraws, kLongestRound), options_.last_draw);
      const auto done = [from](const NullStream& stream) {
        return stream.active.empty() || stream.resampler.capacity() <= from;
      };
      streams.erase(std::remove_if(streams.begin(), streams.end(), done), streams.end());
      if (streams.empty()) return;

      std::vector<std::size_t> sizes;
      for (NullStream& stream : streams) {
        sizes.push_back(static_cast<std::size_t>(std::min(to, stream.resampler.capacity()) - from));
        stream.draws.resize(sizes.back());
        if (traces_ == nullptr || from != 0) continue;
        for (const std::size_t index : stream.active) {
          Trace& trace = (*traces_)[index];
          trace.null_profiles.resize(sizes.back() * trace.profile.size());
        }
      }
      const std::vector<Task> list = tasks(sizes);
      for_each(list.size(), [&](std::size_t i, Desk& desk) {
        draw(streams[list[i].owner], from, list[i], desk);
      });
      for_each(streams.size(), [&](std::size_t i, Desk& desk) { score(streams[i], desk); });
    }
  }

  void draw(NullStream& stream, std::uint64_t from, const Task& task, Desk& desk) {
    const Edge& edge = stream.group->edge;
    Profiler& profiler = desk.profiler;
    desk.order.resize(edge.size());
    profiler.start(edge.pairs(), options_.method, Precision::kNullDraw, task.end - task.begin);
    std::size_t next = task.begin;
    if (stream.resampler.shuffles_all()) {
      next += profiler.add_shuffles(stream.resampler.key(), from + next, task.end - next);
    }
    for (; next < task.end; ++next) {
      stream.resampler.deal(from + next, desk.order.data(), desk.scratch);
      profiler.add(desk.order.data());
    }
    profiler.finish();
    for (std::size_t i = task.begin; i < task.end; ++i) {
      stream.draws[i] = profiler.statistics(i - task.begin);
      if (traces_ == nullptr || from != 0) continue;
      for (const std::size_t index : stream.active) {
        std::copy_n(profiler.profile(i - task.begin), profiler.bins(),
                    (*traces_)[index].null_profiles.data() + i * profiler.bins());
      }
    }
  }

  void score(NullStream& stream, Desk& desk) {
    const std::uint64_t draws = outcomes_[stream.active[0]].draws + stream.draws.size();
    const std::size_t statistics = options_.method.statistic == kMindy ? kStatisticCount : kMindy;
    std::vector<double>&values = desk.values, &bars = desk.bars;
    values.resize(stream.draws.size());
    bars.resize(stream.active.size());
    for (std::size_t s = 0; s < statistics; ++s) {
      double sum = stream.sum[s], squares = stream.squares[s];
      for (std::size_t i = 0; i < values.size(); ++i) {
        const double drawn = stream.draws[i][s];
        sum += drawn, squares += drawn * drawn;
        values[i] = extremity(s, drawn);
      }
      stream.sum[s] = sum, stream.squares[s] = squares;
      for (std::size_t i = 0; i < bars.size(); ++i) {
        bars[i] = extremity(s, outcomes_[stream.active[i]].observed[s]) - kTieTolerance;
      }
      count_below(values, bars, desk.below);
      const double mean = sum / static_cast<double>(draws);
      const double sd =
          std::sqrt(std::max(0.0, squares / static_cast<double>(draws) - mean * mean));
      for (std::size_t i = 0; i < bars.size(); ++i) {
        Outcome& outcome = outcomes_[stream.active[i]];
        outcome.exceedances[s] += values.size() - desk.below[i];
        outcome.null_mean[s] = mean;
        outcome.null_sd[s] = sd;
      }
    }
    for (const std::size_t index : stream.active) {
      outcomes_[index].draws = draws;
      if (traces_ == nullptr) continue;
      std::vector<Statistics>& kept = (*traces_)[index].draws;
      kept.insert(kept.end(), stream.draws.begin(), stream.draws.end());
    }
    if (!options_.stop_early) return;
    const auto settled = [&](std::size_t index) {
      return outcomes_[index].exceedances[options_.method.statistic] >= kEnoughExceedances;
    };
    stream.active.erase(std::remove_if(stream.active.begin(), stream.active.end(), settled),
                        stream.active.end());
  }

  const Dataset& data_;
  const std::vector<Triple>& triples_;
  const ScanOptions& options_;
  Workers& workers_;
  std::vector<Trace>* traces_;
  std::vector<Outcome> outcomes_;
  std::vector<Desk> desks_;
  std::vector<Group> groups_;
};

}  // namespace

std::vector<Outcome> scan(const Dataset& data, const std::vector<Triple>& triples,
                          const ScanOptions& options, Workers& workers,
                          std::vector<Trace>* traces) {
  return Scanner(data, triples, options, workers, traces).run();
}

}  // namespace trim
