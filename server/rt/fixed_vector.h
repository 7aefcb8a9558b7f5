// A vector whose memory is all there from the start, for lists that the audio thread grows and shrinks.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

namespace carillon::rt {

template <class T, std::size_t Capacity>
class FixedVector {
 public:
  std::size_t size() const noexcept { return size_; }
  bool empty() const noexcept { return size_ == 0; }
  bool full() const noexcept { return size_ == Capacity; }

  T* begin() noexcept { return items_.data(); }
  T* end() noexcept { return items_.data() + size_; }
  const T* begin() const noexcept { return items_.data(); }
  const T* end() const noexcept { return items_.data() + size_; }
  T& operator[](std::size_t index) noexcept { return items_[index]; }
  const T& operator[](std::size_t index) const noexcept { return items_[index]; }
  T& back() noexcept { return items_[size_ - 1]; }

  /// The vector must not be full.
  void push_back(T item) noexcept { items_[size_++] = std::move(item); }
  /// The vector must not be empty.
  T pop_back() noexcept { return std::exchange(items_[--size_], T()); }
  void clear() noexcept {
    while (!empty()) pop_back();
  }

  /// Keeps the order of the rest. Returns whether any went.
  template <class Predicate>
  bool erase_if(const Predicate& unwanted) noexcept {
    const T* kept_end = std::remove_if(begin(), end(), unwanted);
    const bool any = kept_end != end();
    while (end() != kept_end) pop_back();
    return any;
  }

 private:
  std::size_t size_ = 0;
  std::array<T, Capacity> items_{};
};

}  // namespace carillon::rt
