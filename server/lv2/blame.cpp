#include "lv2/blame.h"

#include <atomic>

namespace carillon::lv2 {
namespace {

// The initial-exec model, because the general one may allocate on a thread's first access.
[[gnu::tls_model("initial-exec")]] thread_local std::atomic<const char*> blamed{nullptr};

}  // namespace

Blame::Blame(const std::string& uri) noexcept : outer_(current()) {
  blamed.store(uri.c_str(), std::memory_order_relaxed);
}

Blame::~Blame() { blamed.store(outer_, std::memory_order_relaxed); }

const char* Blame::current() noexcept { return blamed.load(std::memory_order_relaxed); }

}  // namespace carillon::lv2
