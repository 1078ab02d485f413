// Large working arrays.
#pragma once

#include <cstddef>
#include <vector>

namespace trim {

// Asks for huge pages where the system has them, which makes scattered access to the range cheaper.
void advise_huge_pages(void* start, std::size_t bytes);

// Resizes an array whose contents are not needed.
template <class T>
void make_room(std::vector<T>& array, std::size_t count) {
  if (count > array.capacity()) {
    array.clear();
    array.reserve(count);
    advise_huge_pages(array.data(), count * sizeof(T));
  }
  array.resize(count);
}

}  // namespace trim
