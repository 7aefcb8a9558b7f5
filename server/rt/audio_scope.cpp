#include "rt/audio_scope.h"

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace carillon::rt {
namespace {

// The initial-exec model, because the general one may allocate on a thread's first access.
[[gnu::tls_model("initial-exec")]] thread_local int depth = 0;

#if defined(__x86_64__)
constexpr std::uint64_t kFlushToZero = 0x8040;  // MXCSR's FTZ and DAZ.
std::uint64_t float_mode() { return _mm_getcsr(); }
void set_float_mode(std::uint64_t mode) { _mm_setcsr(static_cast<unsigned>(mode)); }
#elif defined(__aarch64__)
constexpr std::uint64_t kFlushToZero = 1U << 24;  // FPCR's FZ.
std::uint64_t float_mode() {
  std::uint64_t mode = 0;
  asm volatile("mrs %0, fpcr" : "=r"(mode));
  return mode;
}
void set_float_mode(std::uint64_t mode) { asm volatile("msr fpcr, %0" : : "r"(mode)); }
#else
#error "Carillon runs on x86-64 and AArch64"
#endif

}  // namespace

AudioScope::AudioScope() noexcept : outer_float_mode_(float_mode()) {
  if (depth++ == 0) set_float_mode(outer_float_mode_ | kFlushToZero);
}

AudioScope::~AudioScope() {
  if (--depth == 0) set_float_mode(outer_float_mode_);
}

bool AudioScope::active() noexcept { return depth > 0; }

}  // namespace carillon::rt
