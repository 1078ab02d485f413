#include "counts/scan.hpp"

#include <algorithm>
#include <deque>
#include <numeric>

#include "counts/tester.hpp"
#include "score/evidence.hpp"

namespace trim::counts {
namespace {

using score::Findings;
using score::Job;
using score::Pair;

// Jobs with no more genes than this are not worth sharing between threads.
constexpr std::size_t kFewGenes = 16;
constexpr std::size_t kCellsInTask = 1 << 17;
constexpr std::size_t kMostPairsInTile = 1 << 18;

using Task = std::function<void(std::size_t, Tester&)>;
using Each = std::function<void(std::size_t, const Task&)>;

// A pair of slots, and its place in the order of the job.
struct Entry {
  Pair pair;
  std::uint64_t place;
};

// One job, in tiles: sets of pairs whose genes are in memory together.
class Sweep {
 public:
  Sweep(const Job& job, const Frame& frame, const score::ScanOptions& options, std::size_t room,
        Deviations& deviations, const Each& each)
      : job_(job),
        frame_(frame),
        options_(options),
        room_(std::min(room, job.variables.size())),
        deviations_(deviations),
        each_(each),
        held_(job.variables.size(), kAbsent) {}

  Findings run() {
    if (frame_.obstacle == Obstacle::kNone) deviations_.reset(room_, frame_.size());
    const auto side = static_cast<std::uint32_t>(room_ < held_.size() ? room_ / 2 : room_);
    job_.all_pairs ? add_all_pairs(side) : add_listed(side);
    test_tile();
    std::sort(stored_.begin(), stored_.end(),
              [](const auto& a, const auto& b) { return a.first < b.first; });
    for (const auto& [place, outcome] : stored_) found_.stored.push_back(outcome);
    return std::move(found_);
  }

 private:
  static constexpr std::uint32_t kAbsent = UINT32_MAX;

  // Both go square by square, where `side` slots meet `side` others.
  void add_all_pairs(std::uint32_t side) {
    const auto slots = static_cast<std::uint32_t>(held_.size());
    const auto leading = static_cast<std::uint32_t>(job_.leading);
    for (std::uint32_t top = 0; top < leading; top += side) {
      for (std::uint32_t left = top; left < slots; left += side) {
        for (std::uint32_t a = top; a < std::min(top + side, leading); ++a) {
          for (std::uint32_t b = std::max(left, a + 1); b < std::min(left + side, slots); ++b) {
            add({{a, b}, std::uint64_t{a} * slots + b});
          }
        }
        test_tile();
      }
    }
  }

  void add_listed(std::uint32_t side) {
    const auto square = [&](std::size_t i) {
      return Pair{job_.pairs[i][0] / side, job_.pairs[i][1] / side};
    };
    std::vector<std::size_t> order(job_.pairs.size());
    std::iota(order.begin(), order.end(), std::size_t{0});
    std::stable_sort(order.begin(), order.end(),
                     [&](std::size_t a, std::size_t b) { return square(a) < square(b); });
    for (const std::size_t i : order) add({job_.pairs[i], i});
  }

  void add(const Entry& entry) {
    const auto absent = [&](std::uint32_t slot) { return std::size_t{held_[slot] == kAbsent}; };
    if (slots_.size() + absent(entry.pair[0]) + absent(entry.pair[1]) > room_) {
      test_tile();
      for (const std::uint32_t slot : slots_) held_[slot] = kAbsent;
      slots_.clear(), obstacles_.clear();
    }
    for (const std::uint32_t slot : entry.pair) {
      if (absent(slot) == 0) continue;
      held_[slot] = static_cast<std::uint32_t>(slots_.size());
      slots_.push_back(slot);
    }
    tile_.push_back(entry);
    if (tile_.size() == kMostPairsInTile) test_tile();
  }

  void test_tile() {
    const std::size_t fitted = obstacles_.size();
    obstacles_.resize(slots_.size(), frame_.obstacle);
    if (frame_.obstacle == Obstacle::kNone) {
      each_(slots_.size() - fitted, [&](std::size_t i, Tester& tester) {
        const std::size_t at = fitted + i, gene = job_.variables[slots_[at]];
        obstacles_[at] = tester.deviations(frame_, frame_.model, gene, deviations_[at]);
      });
    }
    std::vector<Outcome> outcomes(tile_.size());
    const std::size_t together = 1 + kCellsInTask / (frame_.size() + 1);
    each_((tile_.size() + together - 1) / together, [&](std::size_t part, Tester& tester) {
      for (std::size_t i = part * together; i < std::min(tile_.size(), (part + 1) * together);
           ++i) {
        outcomes[i] = test(tile_[i].pair, tester);
      }
    });
    for (std::size_t i = 0; i < tile_.size(); ++i) record(tile_[i].place, outcomes[i]);
    tile_.clear();
  }

  Outcome test(const Pair& pair, Tester& tester) const {
    const Query query{static_cast<std::int32_t>(job_.variables[pair[0]]),
                      static_cast<std::int32_t>(job_.variables[pair[1]]),
                      job_.regulator,
                      {}};
    const std::uint32_t x = held_[pair[0]], y = held_[pair[1]];
    const Obstacle obstacle = std::max(obstacles_[x], obstacles_[y]);
    if (obstacle != Obstacle::kNone) return score::blank_outcome(query, frame_.size(), obstacle);
    return tester.test(frame_, query, deviations_[x], deviations_[y],
                       std::max(options_.keep, options_.tail));
  }

  void record(std::uint64_t place, const Outcome& outcome) {
    const bool skipped = outcome.obstacle != 0;
    ++(skipped ? found_.skipped : found_.tested);
    if (skipped && place < first_skipped_) first_skipped_ = place, found_.obstacles = {outcome};
    if (outcome.p_score <= options_.tail) found_.tail.push_back(outcome.p_score);
    if (skipped ? options_.keep_skipped : outcome.p_score <= options_.keep) {
      stored_.emplace_back(place, outcome);
    }
  }

  const Job& job_;
  const Frame& frame_;
  const score::ScanOptions& options_;
  std::size_t room_;  // in genes
  Deviations& deviations_;
  const Each& each_;
  Indices held_;   // where each slot is in the deviations
  Indices slots_;  // the reverse
  std::vector<Obstacle> obstacles_;
  std::vector<Entry> tile_;
  std::vector<std::pair<std::uint64_t, Outcome>> stored_;
  std::uint64_t first_skipped_ = UINT64_MAX;
  Findings found_;
};

void append(Findings& all, const Findings& part) {
  all.stored.insert(all.stored.end(), part.stored.begin(), part.stored.end());
  all.tail.insert(all.tail.end(), part.tail.begin(), part.tail.end());
  all.obstacles.insert(all.obstacles.end(), part.obstacles.begin(), part.obstacles.end());
  all.skipped_each.resize(all.obstacles.size(), part.skipped);
  all.tested += part.tested, all.skipped += part.skipped;
}

}  // namespace

Findings scan(const Table& table, const score::Jobs& jobs, const score::ScanOptions& options,
              Workers& workers, std::size_t most_bytes) {
  std::deque<Tester> testers;
  for (int thread = 0; thread < workers.threads(); ++thread) testers.emplace_back(table);
  const Each together = [&](std::size_t count, const Task& task) {
    workers.for_each(count, [&](std::size_t i, int thread) {
      task(i, testers[static_cast<std::size_t>(thread)]);
    });
  };
  const std::size_t room =
      std::max<std::size_t>(2, most_bytes / (3 * sizeof(double) * table.design().samples()));
  std::vector<Findings> found(jobs.count);
  const auto run = [&](std::size_t j, Tester& tester, Deviations& deviations, const Each& each) {
    const Job job = jobs.make(j);
    if (job.size() == 0) return;
    const Frame& frame = tester.frame_of({-1, -1, job.regulator, {}});
    found[j] = Sweep(job, frame, options, room, deviations, each).run();
  };
  if (jobs.most_variables <= kFewGenes && jobs.count >= testers.size()) {
    together(jobs.count, [&](std::size_t j, Tester& tester) {
      run(j, tester, tester.pair, [&](std::size_t count, const Task& task) {
        for (std::size_t i = 0; i < count; ++i) workers.checkpoint(), task(i, tester);
      });
    });
  } else {
    Deviations deviations;
    for (std::size_t j = 0; j < jobs.count; ++j) run(j, testers.front(), deviations, together);
  }
  Findings all;
  for (const Findings& part : found) append(all, part);
  return all;
}

}  // namespace trim::counts
