// Counter-based random streams: a stream is a pure function of its key, so no result depends on
// which thread draws it or on what was drawn before.
#pragma once

#include <cstdint>
#include <string_view>

namespace trim {

// The SplitMix64 finaliser (Steele, Lea and Flood, 2014), a bijection on 64 bits.
constexpr std::uint64_t scramble(std::uint64_t v) {
  v = (v ^ (v >> 30)) * 0xbf58476d1ce4e5b9ULL;
  v = (v ^ (v >> 27)) * 0x94d049bb133111ebULL;
  return v ^ (v >> 31);
}

inline constexpr std::uint64_t kGoldenStep = 0x9e3779b97f4a7c15ULL;

// The key of the sub-stream `part` of `key`.
constexpr std::uint64_t subkey(std::uint64_t key, std::uint64_t part) {
  return scramble(scramble(key + kGoldenStep) ^ (part * kGoldenStep + 1));
}

constexpr std::uint64_t subkey(std::uint64_t key, std::string_view name) {
  for (const char c : name) key = subkey(key, std::uint64_t{static_cast<unsigned char>(c)});
  return subkey(key, std::uint64_t{name.size()});
}

class Stream {
 public:
  explicit constexpr Stream(std::uint64_t key) : counter_(key) {}

  constexpr std::uint64_t next() { return scramble(counter_ += kGoldenStep); }

  // Uniform on [0, 1).
  constexpr double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }

  // Uniform on [0, bound), to within bound / 2^32.
  constexpr std::uint32_t below(std::uint32_t bound) { return scaled(next(), bound); }

  // Writes a uniformly random arrangement of 0 .. n-1 (inside-out Fisher-Yates).
  void permutation(std::uint32_t* out, std::uint32_t n) {
    const auto place = [out](std::uint32_t i, std::uint32_t j) {
      out[i] = out[j];
      out[j] = i;
    };
    std::uint32_t i = 0;
    for (; i + 1 < n; i += 2) {
      const std::uint64_t bits = next();
      place(i, scaled(bits, i + 1));
      place(i + 1, scaled(bits >> 32, i + 2));
    }
    if (i < n) place(i, below(n));
  }

 private:
  static constexpr std::uint32_t scaled(std::uint64_t bits, std::uint32_t bound) {
    return static_cast<std::uint32_t>(((bits & 0xffffffffULL) * bound) >> 32);
  }

  std::uint64_t counter_;
};

}  // namespace trim
