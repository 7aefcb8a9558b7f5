// A value that its copies share until one of them is edited, so that copying a scene costs little.
#pragma once

#include <memory>
#include <utility>

namespace carillon::model {

template <class T>
class Shared {
 public:
  Shared() : Shared(T()) {}
  Shared(T value)
      : value_(std::make_shared<const T>(std::move(value))) {}  // NOLINT(google-explicit-constructor)

  const T& operator*() const noexcept { return *value_; }
  const T* operator->() const noexcept { return value_.get(); }

  /// Calls `change` on a copy and keeps that. If it throws, nothing has changed.
  template <class Change>
  void edit(const Change& change) {
    T copy = *value_;
    change(copy);
    *this = std::move(copy);
  }

  /// Quick when neither was edited since one was copied from the other.
  bool operator==(const Shared& other) const { return value_ == other.value_ || *value_ == *other.value_; }

 private:
  std::shared_ptr<const T> value_;
};

}  // namespace carillon::model
