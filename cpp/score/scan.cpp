#include "score/scan.hpp"

#include <algorithm>
#include <deque>

#include "score/tester.hpp"

namespace trim::score {
namespace {

// The residuals in memory at once, for each thread, unless one regulator alone needs more.
constexpr std::size_t kBatchValues = 1 << 17;
constexpr std::size_t kValuesInTask = 1 << 18;
// Up to here the rounding of float32 sums stays well within the screen's margin.
constexpr std::size_t kMostScreenedSamples = 1 << 14;
constexpr double kScreenMargin = 0.02;

std::size_t parts(std::size_t count, std::size_t size) { return (count + size - 1) / size; }

// A job under way.
struct Work {
  Job job;
  std::optional<Frame> frame;
  Residuals residuals;
  Values needed;
  bool screened = false;
  AlignedBuffer<float> panel_storage;
  float* panels = nullptr;
  std::vector<float> weights;
  float limits[2] = {};

  bool testable() const { return job.size() > 0 && frame->obstacle == Obstacle::kNone; }
  float* panel(std::size_t index) const { return panels + index * frame->size() * kPanel; }
  // Whether the screen's verdict on this slot counts.
  bool plain(std::size_t slot) const {
    return residuals.complete(slot) && residuals.obstacle(slot) == Obstacle::kNone;
  }
};

// A range of slots, or of pairs, of one job.
struct Task {
  Work* work;
  std::size_t begin, end;
};

void prepare_screen(Work& work) {
  const Frame& frame = *work.frame;
  const std::size_t n = frame.size();
  work.screened = work.job.all_pairs && frame.unit == Unit::kSample && work.needed.back() > 0 &&
                  frame.contrasts.size() <= 2 && n <= kMostScreenedSamples;
  if (!work.screened) return;
  work.panels = work.panel_storage.reserve(parts(work.job.variables.size(), kPanel) * kPanel * n);
  work.weights.assign(4 * n, 0);
  for (std::size_t k = 0; k < frame.contrasts.size(); ++k) {
    const double least = std::max(0.0, work.needed[k] - kScreenMargin);
    work.limits[k] = static_cast<float>(least * least);
    for (std::size_t i = 0; i < n; ++i) {
      const double weight = frame.contrasts[k].weights[i];
      work.weights[4 * i + k] = static_cast<float>(weight);
      work.weights[4 * i + 2 + k] = static_cast<float>(weight * weight);
    }
  }
}

void make_residuals(const Task& task, Tester& tester) {
  Work& work = *task.work;
  work.residuals.compute(task.begin, task.end, tester.scratch);
  if (!work.screened) return;
  const std::size_t n = work.frame->size();
  float* panel = work.panel(task.begin / kPanel);
  if (task.end - task.begin < kPanel) std::fill_n(panel, n * kPanel, 0.0f);
  for (std::size_t slot = task.begin; slot < task.end; ++slot) {
    const double* values = work.residuals[slot];
    float* lane = panel + slot % kPanel;
    for (std::size_t i = 0; i < n; ++i) lane[i * kPanel] = static_cast<float>(values[i]);
  }
}

// Tests the triples of one task.
class Sweep {
 public:
  Sweep(const Work& work, const ScanOptions& options, Tester& tester, Workers& workers,
        Findings& found)
      : work_(work), options_(options), tester_(tester), workers_(workers), found_(found) {}

  void listed(std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) test(work_.job.pairs[i][0], work_.job.pairs[i][1]);
  }

  // The slots of one panel, each with all later slots.
  void rows(std::size_t begin, std::size_t end) {
    const std::size_t slots = work_.job.variables.size();
    std::uint8_t passed[kPanel * kPanel];
    for (std::size_t first = begin; first < slots; first += kPanel) {
      const std::size_t last = std::min(slots, first + kPanel);
      if (!work_.screened || !screen(begin, end, first, last, passed)) {
        std::fill_n(passed, sizeof passed, 1);
      }
      for (std::size_t a = begin; a < end; ++a) {
        const std::size_t from = std::max(first, a + 1);
        const std::uint8_t* flags = passed + (a - begin) * kPanel;
        if (from < last) found_.tested += last - from;
        for (std::size_t b = from; b < last; ++b) {
          if (flags[b - first] != 0) --found_.tested, test(a, b);
        }
      }
    }
    std::sort(found_.stored.begin(), found_.stored.end(), [](const Outcome& a, const Outcome& b) {
      return a.x != b.x ? a.x < b.x : a.y < b.y;
    });
  }

 private:
  // False if the screen could rule out nothing.
  bool screen(std::size_t begin, std::size_t end, std::size_t first, std::size_t last,
              std::uint8_t* passed) {
    workers_.checkpoint();
    const auto plain_ones = [&](std::size_t from, std::size_t to) {
      unsigned bits = 0;
      for (std::size_t slot = from; slot < to; ++slot) {
        bits |= unsigned{work_.plain(slot)} << (slot - from);
      }
      return bits;
    };
    const unsigned rows = plain_ones(begin, end), columns = plain_ones(first, last);
    if (rows == 0 || columns == 0) return false;
    simd().screen({work_.panel(begin / kPanel),
                   work_.panel(first / kPanel),
                   work_.weights.data(),
                   work_.frame->size(),
                   {work_.limits[0], work_.limits[1]}},
                  passed);
    if ((rows & columns) + 1 == 1U << kPanel) return true;
    for (std::size_t pair = 0; pair < kPanel * kPanel; ++pair) {
      if ((rows >> (pair / kPanel) & columns >> (pair % kPanel) & 1) == 0) passed[pair] = 1;
    }
    return true;
  }

  void test(std::size_t a, std::size_t b) {
    if (++calls_ % 64 == 0) workers_.checkpoint();
    const Outcome outcome = tester_.test(*work_.frame, work_.residuals, a, b, work_.needed);
    if (outcome.obstacle != 0) {
      if (found_.skipped++ == 0) found_.obstacles.push_back(outcome);
      if (options_.keep_skipped) found_.stored.push_back(outcome);
      return;
    }
    ++found_.tested;
    if (outcome.p_score <= options_.tail) found_.tail.push_back(outcome.p_score);
    if (outcome.p_score <= options_.keep) found_.stored.push_back(outcome);
  }

  const Work& work_;
  const ScanOptions& options_;
  Tester& tester_;
  Workers& workers_;
  Findings& found_;
  std::size_t calls_ = 0;
};

// For a regulator that cannot be tested at all.
void skip(const Work& work, const ScanOptions& options, Findings& found) {
  const Job& job = work.job;
  const auto blank = [&](const Pair& pair) {
    const Query query{static_cast<std::int32_t>(job.variables[pair[0]]),
                      static_cast<std::int32_t>(job.variables[pair[1]]),
                      job.regulator,
                      {}};
    return blank_outcome(query, work.frame->size(), work.frame->obstacle);
  };
  found.skipped = job.size();
  found.obstacles.push_back(blank(job.all_pairs ? Pair{0, 1} : job.pairs.front()));
  if (!options.keep_skipped) return;
  for (const Pair& pair : job.pairs) found.stored.push_back(blank(pair));
}

void append(Findings& all, const Findings& part) {
  all.stored.insert(all.stored.end(), part.stored.begin(), part.stored.end());
  all.tail.insert(all.tail.end(), part.tail.begin(), part.tail.end());
  all.tested += part.tested, all.skipped += part.skipped;
  for (const Outcome& first : part.obstacles) {
    const Outcome* last = all.obstacles.empty() ? nullptr : &all.obstacles.back();
    if (!last || last->z != first.z || last->lag != first.lag) {
      all.obstacles.push_back(first), all.skipped_each.push_back(0);
    }
    all.skipped_each.back() += part.skipped;
  }
}

class Scan {
 public:
  Scan(const Table& table, const Jobs& jobs, const ScanOptions& options, Workers& workers)
      : table_(table), jobs_(jobs), options_(options), workers_(workers) {
    for (int thread = 0; thread < workers.threads(); ++thread) testers_.emplace_back(table);
  }

  Findings run() {
    // A frame takes about as much room as the residuals of a panel.
    const std::size_t values = (jobs_.most_variables + kPanel) * table_.design().samples();
    const std::size_t size = std::max<std::size_t>(1, testers_.size() * kBatchValues / values);
    Findings all;
    for (std::size_t first = 0; first < jobs_.count; first += size) {
      batch_.resize(std::min(size, jobs_.count - first));
      each(batch_.size(),
           [&](std::size_t i, Tester& tester) { start(first + i, batch_[i], tester); });
      const std::vector<Task> panels = residual_tasks(), tasks = test_tasks();
      each(panels.size(),
           [&](std::size_t i, Tester& tester) { make_residuals(panels[i], tester); });
      std::vector<Findings> found(tasks.size());
      each(tasks.size(),
           [&](std::size_t i, Tester& tester) { found[i] = sweep(tasks[i], tester); });
      for (const Findings& part : found) append(all, part);
    }
    return all;
  }

 private:
  template <class Function>
  void each(std::size_t count, Function function) {
    workers_.for_each(count, [&](std::size_t i, int thread) {
      function(i, testers_[static_cast<std::size_t>(thread)]);
    });
  }

  void start(std::size_t index, Work& work, Tester& tester) const {
    work.job = jobs_.make(index);
    if (work.job.size() == 0) return;
    work.frame.emplace(table_, Selection(table_, {-1, -1, work.job.regulator, {}}), tester.cache);
    if (!work.testable()) return;
    work.residuals.reset(table_, *work.frame, work.job.variables);
    work.needed = needed_z(*work.frame, std::max(options_.keep, options_.tail));
    prepare_screen(work);
  }

  static void split(Work& work, std::size_t count, std::size_t size, std::vector<Task>& tasks) {
    for (std::size_t at = 0; at < count; at += size) {
      tasks.push_back({&work, at, std::min(count, at + size)});
    }
  }

  std::vector<Task> residual_tasks() {
    std::vector<Task> tasks;
    for (Work& work : batch_) {
      if (work.testable()) split(work, work.job.variables.size(), kPanel, tasks);
    }
    return tasks;
  }

  std::vector<Task> test_tasks() {
    std::vector<Task> tasks;
    for (Work& work : batch_) {
      if (work.job.size() == 0) continue;
      if (!work.testable()) {
        tasks.push_back({&work, 0, 0});
      } else if (work.job.all_pairs) {
        split(work, work.job.leading, kPanel, tasks);
      } else {
        split(work, work.job.pairs.size(), parts(kValuesInTask, work.frame->size()), tasks);
      }
    }
    return tasks;
  }

  Findings sweep(const Task& task, Tester& tester) {
    Findings found;
    Sweep sweep(*task.work, options_, tester, workers_, found);
    if (!task.work->testable()) {
      skip(*task.work, options_, found);
    } else if (task.work->job.all_pairs) {
      sweep.rows(task.begin, task.end);
    } else {
      sweep.listed(task.begin, task.end);
    }
    return found;
  }

  const Table& table_;
  const Jobs& jobs_;
  const ScanOptions& options_;
  Workers& workers_;
  std::deque<Tester> testers_;
  std::deque<Work> batch_;
};

}  // namespace

Findings scan(const Table& table, const Jobs& jobs, const ScanOptions& options, Workers& workers) {
  return Scan(table, jobs, options, workers).run();
}

}  // namespace trim::score
