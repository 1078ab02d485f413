// The score test of many triples. Residuals are made once for each variable and regulator.
#include <algorithm>
#include <deque>

#include "score/screen.hpp"

namespace trim::score {
namespace {

// The residuals in memory at once, for each thread, unless one regulator alone needs more.
constexpr std::size_t kBatchValues = 1 << 17;
constexpr std::size_t kManyRegulators = 4, kMostValuesApart = 1 << 21;  // for each thread
constexpr std::size_t kValuesInTask = 1 << 18;
constexpr std::size_t kEdgesInPool = 32;  // as a guess, for the size of a task
constexpr std::size_t kScreenedValuesInTask = 1 << 21;

// The scan of one regulator, in three stages. Threads share the last two, a run at a time.
class RegulatorScan {
 public:
  struct Task {
    RegulatorScan* scan;
    Run run;
  };

  RegulatorScan(const ScanOptions& options, Workers& workers)
      : options_(options), workers_(workers) {}

  void start(Triples triples, Tester& tester) {
    triples_ = std::move(triples);
    if (triples_.size() == 0) return;
    const Query alone = Query::along(triples_.regulator);
    prepared_.emplace(tester.table, select_samples(tester.table, alone), tester.workspace);
    if (!prepared_->testable()) return;
    residuals_.reset(tester.table, *prepared_, triples_.variables);
    needed_ = NeededZ(prepared_->contrasts, options_.threshold());
    // Without ties, a triple has both contrasts on any of its samples.
    if (SortedFit::suits(tester.table, *prepared_)) needed_.with_gaps = needed_.of_contrast[0];
    screen_.reset(tester.table, triples_, *prepared_, needed_, tester.workspace);
  }

  // Adds runs of slots to make residuals of, and runs of leading slots or listed pairs to test.
  void plan(std::vector<Task>& panels, std::vector<Task>& tests) {
    const auto split = [this](std::size_t count, std::size_t size, std::vector<Task>& tasks) {
      for (std::uint32_t at = 0; at < count; at = tasks.back().run.end) {
        tasks.push_back({this, {at, static_cast<std::uint32_t>(std::min(count, at + size))}});
      }
    };
    if (triples_.size() == 0) return;
    // One task stands for all the triples of an untestable Z.
    if (!prepared_->testable()) return split(1, 1, tests);
    if (screen_.fits_roughly()) {
      const Indices& variables = triples_.variables;
      for (std::uint32_t slot = 0; slot < variables.size(); ++slot) {
        const bool starts = slot == 0 || variables[slot] / kPanel != variables[slot - 1] / kPanel;
        if (starts) panels.push_back({this, {slot, slot}});
        ++panels.back().run.end;
      }
    } else {
      split(triples_.variables.size(), kPanel, panels);
    }
    split(triples_.leading, kPanel, tests);
    const std::size_t values = prepared_->size() * (triples_.pooled ? kEdgesInPool : 1);
    const std::size_t in_task = screen_.applies() ? kScreenedValuesInTask : kValuesInTask;
    split(triples_.pairs.size(), parts(in_task, values), tests);
  }

  void make_residuals(Run slots, Tester& tester) {
    if (screen_.fits_roughly() && screen_.load_roughly(slots, tester.workspace)) return;
    residuals_.compute(slots.begin, slots.end, tester.workspace);
    screen_.load(residuals_, slots);
  }

  Findings test(Run run, Tester& tester) const {
    if (!prepared_->testable()) return {triples_, *prepared_, options_};
    if (triples_.all_pairs()) return test_with_later_slots(run, tester);
    std::vector<Pair> pairs(&triples_.pairs[run.begin], &triples_.pairs[run.end - 1] + 1);
    screen_.sift(pairs, tester.workspace);
    screen_.sift_tails(pairs, needed_.threshold);
    Findings found;
    found.tested = run.size() - pairs.size();
    const Residuals& residuals = screen_.fits_roughly() ? fit_ends(pairs, tester) : residuals_;
    for (const Pair& slots : pairs) test_pair(residuals, slots, tester, found);
    return found;
  }

 private:
  // Gives the pairs new slots, among the residuals of just their ends.
  const Residuals& fit_ends(std::vector<Pair>& pairs, Tester& tester) const {
    Indices ends;
    for (Pair& pair : pairs) {
      pair = residuals_.variables(pair);
      ends.insert(ends.end(), pair.begin(), pair.end());
    }
    std::sort(ends.begin(), ends.end());
    ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
    for (Pair& pair : pairs) {
      for (std::uint32_t& end : pair) {
        end = static_cast<std::uint32_t>(std::lower_bound(ends.begin(), ends.end(), end) -
                                         ends.begin());
      }
    }
    if (ends.empty()) return residuals_;
    tester.passed.reset(tester.table, *prepared_, ends);
    tester.passed.compute(0, ends.size(), tester.workspace);
    return tester.passed;
  }

  Findings test_with_later_slots(Run rows, Tester& tester) const {
    Findings found;
    const auto slots = static_cast<std::uint32_t>(triples_.variables.size());
    const std::size_t tiles_in_task =
        parts(kScreenedValuesInTask, kPanel * kPanel * prepared_->size());
    std::vector<Pair> pairs;
    for (std::uint32_t first = rows.begin; first < slots; first += kPanel) {
      if (first / kPanel % tiles_in_task == 0) workers_.checkpoint();
      screen_.sift(rows, {first, std::min<std::uint32_t>(slots, first + kPanel)}, pairs,
                   tester.workspace);
      for (const Pair& pair : pairs) test_pair(residuals_, pair, tester, found);
    }
    found.tested = rows.size() * (2 * std::uint64_t{slots} - rows.begin - rows.end - 1) / 2;
    found.tested -= found.skipped;
    std::sort(found.stored.begin(), found.stored.end(), [](const Outcome& a, const Outcome& b) {
      return a.x != b.x ? a.x < b.x : a.y < b.y;
    });
    return found;
  }

  void test_pair(const Residuals& residuals, const Pair& slots, Tester& tester,
                 Findings& found) const {
    if ((found.tested + found.skipped) % 64 == 63) workers_.checkpoint();
    const Outcome outcome = triples_.pooled
                                ? tester.test_pool(*prepared_, residuals, triples_.query(slots),
                                                   triples_.slots, needed_)
                                : tester.test(*prepared_, residuals, slots, needed_);
    if (found.count(outcome, options_)) found.stored.push_back(outcome);
  }

  const ScanOptions& options_;
  Workers& workers_;
  Triples triples_;
  std::optional<ZForMeasurements> prepared_;
  Residuals residuals_;
  NeededZ needed_;
  Screen screen_;
};

// Each thread takes whole regulators, and so waits for no other.
Findings scan_apart(const Candidates& candidates, const ScanOptions& options, Workers& workers,
                    PerThread<Tester>& testers) {
  std::deque<RegulatorScan> scans;
  while (scans.size() < testers.size()) scans.emplace_back(options, workers);
  std::vector<Findings> found(candidates.count);
  workers.for_each(candidates.count, [&](std::size_t j, int thread) {
    RegulatorScan& own = scans[static_cast<std::size_t>(thread)];
    Tester& tester = testers[thread];
    own.start(candidates.make(j), tester);
    std::vector<RegulatorScan::Task> panels, tests;
    own.plan(panels, tests);
    for (const auto& task : panels) own.make_residuals(task.run, tester);
    for (const auto& task : tests) {
      workers.checkpoint();
      found[j].append(own.test(task.run, tester));
    }
  });
  Findings all;
  for (const Findings& part : found) all.append(part);
  return all;
}

}  // namespace

Findings scan(const Table& table, const Candidates& candidates, const ScanOptions& options,
              Workers& workers) {
  PerThread<Tester> testers(workers, table);
  // A prepared Z takes about as much room as the residuals of a panel.
  const std::size_t values = (candidates.most_variables + kPanel) * table.design().samples();
  if (candidates.count >= kManyRegulators * testers.size() && values <= kMostValuesApart) {
    return scan_apart(candidates, options, workers, testers);
  }
  const std::size_t together = std::max<std::size_t>(1, testers.size() * kBatchValues / values);
  std::deque<RegulatorScan> scans;
  while (scans.size() < std::min(together, candidates.count)) scans.emplace_back(options, workers);
  Findings all;
  for (std::size_t first = 0; first < candidates.count; first += together) {
    const std::size_t count = std::min(together, candidates.count - first);
    testers.for_each(count, [&](std::size_t i, Tester& tester) {
      scans[i].start(candidates.make(first + i), tester);
    });
    std::vector<RegulatorScan::Task> panels, tests;
    for (std::size_t i = 0; i < count; ++i) scans[i].plan(panels, tests);
    testers.for_each(panels.size(), [&](std::size_t i, Tester& tester) {
      panels[i].scan->make_residuals(panels[i].run, tester);
    });
    std::vector<Findings> found(tests.size());
    testers.for_each(tests.size(), [&](std::size_t i, Tester& tester) {
      found[i] = tests[i].scan->test(tests[i].run, tester);
    });
    for (const Findings& part : found) all.append(part);
  }
  return all;
}

}  // namespace trim::score
