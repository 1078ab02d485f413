// Working memory for the vector kernels.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "base/memory.hpp"
#include "kernels/kernels.hpp"

namespace trim {

template <class T>
class AlignedBuffer {
 public:
  // Room for `count` values. Growing loses the contents.
  T* reserve(std::size_t count) {
    const std::size_t padded = count + kVectorAlignment / sizeof(T);
    if (storage_.size() < padded) make_room(storage_, padded);
    void* start = storage_.data();
    std::size_t space = storage_.size() * sizeof(T);
    return static_cast<T*>(std::align(kVectorAlignment, count * sizeof(T), start, space));
  }

 private:
  std::vector<T> storage_;
};

}  // namespace trim
