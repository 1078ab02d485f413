// Eight doubles, held in as many vectors as that takes. Sums over packs add in the same order on
// every instruction set, and so give the same bits.
#pragma once

#include "kernels/kernels.hpp"
#include "vector.hpp"

namespace trim {
namespace {

constexpr std::size_t kParts = kPack / kLanes<double>;

struct Pack {
  Doubles part[kParts];
};

inline Pack pack_of(double value) {
  Pack pack;
  for (std::size_t p = 0; p < kParts; ++p) pack.part[p] = broadcast(value);
  return pack;
}

inline Pack pack_at(const double* from) {
  Pack pack;
  for (std::size_t p = 0; p < kParts; ++p) pack.part[p] = load(from + p * kLanes<double>);
  return pack;
}

inline void store(double* to, const Pack& pack) {
  for (std::size_t p = 0; p < kParts; ++p) {
    const Doubles part = pack.part[p];
    memcpy(to + p * kLanes<double>, &part, sizeof part);
  }
}

#define TRIM_EACH_PART(name, expression)                  \
  inline Pack name(const Pack& left, const Pack& right) { \
    Pack result;                                          \
    for (std::size_t p = 0; p < kParts; ++p) {            \
      const Doubles a = left.part[p], b = right.part[p];  \
      result.part[p] = expression;                        \
    }                                                     \
    return result;                                        \
  }                                                       \
  inline Pack name(const Pack& left, double right) { return name(left, pack_of(right)); }

TRIM_EACH_PART(operator+, a + b)
TRIM_EACH_PART(operator-, a - b)
TRIM_EACH_PART(operator*, (a * b))
TRIM_EACH_PART(operator/, a / b)
TRIM_EACH_PART(at_most, lesser(a, b))
TRIM_EACH_PART(at_least, greater(a, b))

#undef TRIM_EACH_PART

inline void operator+=(Pack& sum, const Pack& term) { sum = sum + term; }

inline Pack magnitude(const Pack& pack) {
  Pack result;
  for (std::size_t p = 0; p < kParts; ++p) result.part[p] = absolute(pack.part[p]);
  return result;
}

inline double total(const Pack& pack) {
  double v[kPack];
  store(v, pack);
  return ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]));
}

}  // namespace
}  // namespace trim
