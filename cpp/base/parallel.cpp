#include "base/parallel.hpp"

#include <algorithm>
#include <exception>
#include <utility>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace trim {
namespace {

constexpr auto kPollInterval = std::chrono::milliseconds(50);

// Unwinds a task after another has failed; never the exception that the caller sees.
struct Abandoned {};

}  // namespace

#ifdef _OPENMP
bool has_openmp() { return true; }
int default_threads() { return omp_get_max_threads(); }
#else
bool has_openmp() { return false; }
int default_threads() { return 1; }
#endif

void release_threads() {
#ifdef TRIM_HAS_OMP_PAUSE
  omp_pause_resource_all(omp_pause_soft);
#endif
}

Workers::Workers(int threads, std::function<void()> poll)
    : threads_(threads > 0 && has_openmp() ? threads : default_threads()), poll_(std::move(poll)) {}

void Workers::checkpoint() {
  if (cancelled_.load(std::memory_order_relaxed)) throw Abandoned{};
  if (!poll_ || std::this_thread::get_id() != owner_) return;
  const auto now = std::chrono::steady_clock::now();
  if (now - last_poll_ < kPollInterval) return;
  last_poll_ = now;
  poll_();
}

void Workers::for_each(std::size_t count, const std::function<void(std::size_t, int)>& task) {
  if (threads_ == 1 || count < 2) {
    for (std::size_t i = 0; i < count; ++i) {
      checkpoint();
      task(i, 0);
    }
    return;
  }
#ifdef _OPENMP
  std::atomic<std::size_t> next{0};
  std::atomic<int> busy{0};
  std::exception_ptr failure;
#pragma omp parallel num_threads(threads_)
  {
    const int thread = omp_get_thread_num();
    try {
      ++busy;
      for (std::size_t i = next++; i < count; i = next++) {
        checkpoint();
        task(i, thread);
      }
      --busy;
      // Only this thread can poll, so it keeps watch until the others have finished.
      const auto idle_since = std::chrono::steady_clock::now();
      while (thread == 0 && busy > 0) {
        checkpoint();
        if (std::chrono::steady_clock::now() - idle_since < kPollInterval) {
          std::this_thread::yield();
        } else {
          std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
      }
    } catch (...) {
      if (!cancelled_.exchange(true)) failure = std::current_exception();
    }
  }
  cancelled_ = false;
  if (failure) std::rethrow_exception(failure);
#endif
}

}  // namespace trim
