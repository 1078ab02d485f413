// The little that the C++ tests need of a framework.
#pragma once

#include <cmath>
#include <cstdio>

namespace trim::test {

inline int passed = 0, failed = 0;

inline void check(bool holds, const char* what, const char* file, int line) {
  if (holds) {
    ++passed;
  } else if (++failed <= 20) {
    std::fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
  }
}

inline int finish() {
  std::printf("%d checks held, %d did not\n", passed, failed);
  return failed == 0 && passed > 0 ? 0 : 1;
}

}  // namespace trim::test

#define CHECK(condition) trim::test::check((condition), #condition, __FILE__, __LINE__)
#define CHECK_NEAR(a, b, tolerance) CHECK(std::abs((a) - (b)) <= (tolerance))
