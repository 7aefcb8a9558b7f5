#include "boundary.h"

#include <new>
#include <system_error>

namespace carillon::c_library {
namespace {

// The initial-exec model, because in a library that was opened late the general one allocates on a thread's
// first access, and that thread may be the audio thread.
[[gnu::tls_model("initial-exec")]] thread_local const char* last_error = "";

carillon_result code_of(ErrorCode code) noexcept {
  switch (code) {
    case ErrorCode::invalid: return CARILLON_ERROR_INVALID;
    case ErrorCode::not_found: return CARILLON_ERROR_NOT_FOUND;
    case ErrorCode::conflict: return CARILLON_ERROR_CONFLICT;
    case ErrorCode::limit: return CARILLON_ERROR_LIMIT;
    case ErrorCode::denied: return CARILLON_ERROR_DENIED;
    case ErrorCode::unavailable: return CARILLON_ERROR_UNAVAILABLE;
    case ErrorCode::io: return CARILLON_ERROR_IO;
  }
  return CARILLON_ERROR_INTERNAL;
}

carillon_result fail_with_copy(carillon_result code, const char* sentence) noexcept {
  try {
    thread_local std::string copy;
    copy = sentence;
    return fail(code, copy.c_str());
  } catch (const std::bad_alloc&) {
    return fail(code, "there is no memory left to say why");
  }
}

}  // namespace

carillon_result fail(carillon_result code, const char* literal) noexcept {
  last_error = literal;
  return code;
}

carillon_result fail_with_exception() noexcept {
  try {
    throw;
  } catch (const Error& error) {
    return fail_with_copy(code_of(error.code()), error.what());
  } catch (const std::bad_alloc&) {
    return fail(CARILLON_ERROR_NO_MEMORY, "there is not enough memory");
  } catch (const std::system_error& error) {
    return fail_with_copy(CARILLON_ERROR_IO, error.what());
  } catch (const std::exception& error) {
    return fail_with_copy(CARILLON_ERROR_INTERNAL, error.what());
  } catch (...) {
    return fail(CARILLON_ERROR_INTERNAL, "an exception of an unknown type was thrown");
  }
}

}  // namespace carillon::c_library

const char* carillon_last_error() { return carillon::c_library::last_error; }
