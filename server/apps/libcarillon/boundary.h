// What a call from C passes through: no exception leaves, and the host's arithmetic neither enters nor
// suffers.
#pragma once

#include <algorithm>
#include <cfenv>
#include <cstring>
#include <string>

#include "carillon.h"
#include "model/error.h"

namespace carillon::c_library {

/// The host may round differently, which would change the samples, or trap what the engine lets pass.
class DefaultArithmetic {
 public:
  DefaultArithmetic() noexcept {
    std::fegetenv(&hosts_);
    std::fesetenv(FE_DFL_ENV);
  }
  ~DefaultArithmetic() { std::fesetenv(&hosts_); }
  DefaultArithmetic(const DefaultArithmetic&) = delete;
  DefaultArithmetic& operator=(const DefaultArithmetic&) = delete;

 private:
  std::fenv_t hosts_{};
};

/// [any thread] Makes `literal` the thread's last error, and returns `code`.
carillon_result fail(carillon_result code, const char* literal) noexcept;
/// The same, for the exception that is being handled.
carillon_result fail_with_exception() noexcept;

/// Runs the body of a [control] function.
template <class Body>
carillon_result guarded(const Body& body) noexcept {
  const DefaultArithmetic arithmetic;
  try {
    body();
    return CARILLON_OK;
  } catch (...) {
    return fail_with_exception();
  }
}

/// Throws if it is null.
template <class T>
T* given(T* pointer, const char* name) {
  if (pointer == nullptr) throw invalid(std::string(name) + " is null");
  return pointer;
}

/// No struct will grow to this, so a larger `size` was never set, and must not be read or written up to.
inline constexpr std::size_t kMaxStructBytes = 1024;

/// The size that a struct was first released with, which stays when it grows. A field that is added must
/// leave no padding before or after it, since a host's padding may hold anything.
constexpr std::size_t first_size(const carillon_options* /*kind*/) { return 48; }
constexpr std::size_t first_size(const carillon_status* /*kind*/) { return 80; }
constexpr std::size_t first_size(const carillon_queue_counts* /*kind*/) { return 40; }
constexpr std::size_t first_size(const carillon_route* /*kind*/) { return 48; }
constexpr std::size_t first_size(const carillon_cc_map* /*kind*/) { return 48; }

template <class Struct>
bool has_a_size(const Struct* theirs) noexcept {
  return theirs != nullptr && theirs->size >= first_size(theirs) && theirs->size <= kMaxStructBytes;
}

/// What an older host lacks is zero. What a newer one adds must be zero, since it cannot be heeded.
template <class Struct>
Struct read_struct(const Struct* theirs, const char* name) {
  if (!has_a_size(given(theirs, name))) {
    throw invalid(std::string(name) + "->size is " + std::to_string(theirs->size) + "; set it to the sizeof");
  }
  const auto* bytes = reinterpret_cast<const unsigned char*>(theirs);
  const std::size_t known = std::min(theirs->size, sizeof(Struct));
  if (std::any_of(bytes + known, bytes + theirs->size, [](unsigned char byte) { return byte != 0; })) {
    throw Error(ErrorCode::unavailable, std::string(name) + " sets a field of a newer libcarillon");
  }
  Struct ours{};
  std::memcpy(&ours, theirs, known);
  return ours;
}

/// [any thread] Fills as much as the host has room for. What a newer one adds becomes zero.
template <class Struct>
carillon_result write_struct(Struct ours, Struct* theirs) noexcept {
  if (!has_a_size(theirs)) return fail(CARILLON_ERROR_INVALID, "the struct is null, or its size is not set");
  ours.size = theirs->size;
  std::memset(theirs, 0, ours.size);
  std::memcpy(theirs, &ours, std::min(ours.size, sizeof(Struct)));
  return CARILLON_OK;
}

}  // namespace carillon::c_library
