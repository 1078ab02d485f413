// Profiles: the dependence of X and Y in each bin of an ordering of the samples.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "base/parallel.hpp"
#include "ksg/bin_queue.hpp"
#include "ksg/ksg.hpp"

namespace trim {

enum class Estimator { kKsg, kCopula };
enum Statistic : std::size_t { kSigma, kT, kRange, kMindy, kStatisticCount };
using Statistics = std::array<double, kStatisticCount>;

inline constexpr std::uint32_t kSmallestBin = 10;

struct Method {
  Estimator estimator = Estimator::kKsg;
  Statistic statistic = kSigma;  // decides early stopping; kMindy is computed only if chosen
  std::uint32_t bins = 0;        // 0 chooses by the number of samples
  std::uint32_t k = 3;

  std::uint32_t bin_count(std::uint32_t n) const;
  bool enough_samples(std::uint32_t n) const;
  // Whether bins are small, and almost no sample would have a false twin in its bin.
  bool float_suffices(std::uint32_t n, double collision_rate) const;
};

// The (X, Y) pairs that a profile deals into bins.
struct Pairs {
  std::vector<double> x, y;  // conditioned values, or normal scores for the copula
  double jitter_x = 0, jitter_y = 0;
  std::vector<Point<float>> narrow;  // present if null draws may use float32
  std::vector<double> quantiles;     // the copula's sorted scores of any Z

  std::uint32_t size() const { return static_cast<std::uint32_t>(x.size()); }
};

// All but MINDy, which is left 0.
Statistics profile_statistics(const double* values, std::uint32_t bins);

enum class Precision { kExact, kNullDraw };
enum class Search { kFastest, kAllPairs, kTree };

// Computes profiles in batches, filling the vector lanes with bins from successive orderings.
// One for each thread.
class Profiler {
 public:
  explicit Profiler(Workers& workers, Search search = Search::kFastest)
      : workers_(&workers), search_(search) {}

  // Starts a batch of at most `count` profiles. Only for null draws may the values in `pairs`,
  // or an ordering that was added, change before finish().
  void start(const Pairs& pairs, const Method& method, Precision precision, std::size_t count);
  // Adds the profile for an ordering of all the pairs.
  void add(const std::uint32_t* order);
  // Adds the profiles for the permutations of Stream(subkey(key, draw)), from the draw `first` on,
  // as far as that is faster than add(). Returns how many of the `count` it added.
  std::size_t add_shuffles(std::uint64_t key, std::uint64_t first, std::size_t count);
  // Completes the batch; the accessors below are valid until the next start().
  void finish();

  std::uint32_t bins() const { return bins_; }
  const double* profile(std::size_t index) const { return values_.data() + index * stride_; }
  double mean_information(std::size_t index) const;
  Statistics statistics(std::size_t index) const;

  // The mutual information of all the pairs.
  double information(const Pairs& pairs, const Method& method);

 private:
  struct BinKind {
    std::uint32_t size = 0;
    enum { kCopula, kFloat, kDouble, kChecked, kTree } route = kTree;
    BinQueue<float> floats;
    BinQueue<double> doubles;
    CheckedBins checked;
  };

  void prepare(BinKind& kind, std::uint32_t size, Precision precision, std::size_t count);
  void add_bin(BinKind& kind, const std::uint32_t* order, std::uint32_t first, double* result);
  static void flush(BinKind& kind);

  Workers* workers_;
  Search search_;
  const Pairs* pairs_ = nullptr;
  Method method_;
  std::uint32_t bins_ = 0;
  std::size_t stride_ = 0, added_ = 0;
  std::vector<double> values_;  // per profile: its bins, then MINDy's bottom and top
  BinKind bin_, tail_;
  TreeKsg tree_;
  AlignedBuffer<Point<float>> shuffled_;  // a whole draw in each lane
  std::vector<std::uint32_t> places_;
};

}  // namespace trim
