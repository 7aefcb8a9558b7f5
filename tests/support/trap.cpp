#include "support/trap.h"

#include <dlfcn.h>
#include <gtest/gtest.h>
#include <malloc.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <ctime>

#include "rt/audio_scope.h"

namespace carillon::test {
namespace {

std::atomic<const char*> first_trapped{nullptr};

class Listener : public testing::EmptyTestEventListener {
  void OnTestEnd(const testing::TestInfo& /*test*/) override { fail_if_trapped(); }
};

[[maybe_unused]] const bool listening = [] {
  testing::UnitTest::GetInstance()->listeners().Append(new Listener);
  return true;
}();

}  // namespace

[[gnu::noinline]] void trap_sprung(const char* function) noexcept {
  const char* none = nullptr;
  first_trapped.compare_exchange_strong(none, function);
}

const char* take_trapped_call() noexcept { return first_trapped.exchange(nullptr); }

void fail_if_trapped() {
  if (const char* function = take_trapped_call()) ADD_FAILURE() << "The audio thread called " << function;
}

}  // namespace carillon::test

#ifndef CARILLON_NO_TRAP

// A program's own definition of a C library function wins over the library's, for every caller. That covers
// new, delete, std::mutex and their kin, which are built on these.

namespace {

void check(const char* function) noexcept {
  if (carillon::rt::AudioScope::active()) carillon::test::trap_sprung(function);
}

/// Keeps the address in an atomic, because the guard of a static that needs initialising may lock.
void* next_definition(std::atomic<void*>& known, const char* function) noexcept {
  if (known.load() == nullptr) known = dlsym(RTLD_NEXT, function);
  return known;
}

}  // namespace

// NOLINTBEGIN(bugprone-macro-parentheses,bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)

// dlsym allocates, so the commonest are reached by glibc's second names for them.
#define TRAP_ALLOCATOR(result, name, parameters, arguments)                   \
  extern "C" result __libc_##name parameters noexcept;                        \
  extern "C" [[gnu::visibility("default")]] result name parameters noexcept { \
    check(#name);                                                             \
    return __libc_##name arguments;                                           \
  }

#define TRAP(result, name, parameters, arguments)                                           \
  extern "C" [[gnu::visibility("default")]] result name parameters {                        \
    static constinit std::atomic<void*> known{nullptr};                                     \
    check(#name);                                                                           \
    return reinterpret_cast<result(*) parameters>(next_definition(known, #name)) arguments; \
  }

// clang-format off
TRAP_ALLOCATOR(void*, malloc, (size_t size), (size))
TRAP_ALLOCATOR(void*, calloc, (size_t count, size_t size), (count, size))
TRAP_ALLOCATOR(void*, realloc, (void* old, size_t size), (old, size))
TRAP_ALLOCATOR(void*, memalign, (size_t alignment, size_t size), (alignment, size))
TRAP_ALLOCATOR(void, free, (void* memory), (memory))
TRAP(void*, aligned_alloc, (size_t alignment, size_t size) noexcept, (alignment, size))
TRAP(int, posix_memalign, (void** out, size_t alignment, size_t size) noexcept, (out, alignment, size))

TRAP(int, pthread_mutex_lock, (pthread_mutex_t* mutex) noexcept, (mutex))
TRAP(int, pthread_mutex_timedlock, (pthread_mutex_t* mutex, const timespec* until) noexcept, (mutex, until))
TRAP(int, pthread_mutex_clocklock, (pthread_mutex_t* mutex, clockid_t clock, const timespec* until) noexcept,
     (mutex, clock, until))
TRAP(int, pthread_rwlock_rdlock, (pthread_rwlock_t* lock) noexcept, (lock))
TRAP(int, pthread_rwlock_wrlock, (pthread_rwlock_t* lock) noexcept, (lock))
TRAP(int, pthread_cond_signal, (pthread_cond_t* condition) noexcept, (condition))
TRAP(int, pthread_cond_broadcast, (pthread_cond_t* condition) noexcept, (condition))
TRAP(int, pthread_cond_wait, (pthread_cond_t* condition, pthread_mutex_t* mutex), (condition, mutex))
TRAP(int, pthread_cond_timedwait, (pthread_cond_t* condition, pthread_mutex_t* mutex, const timespec* until),
     (condition, mutex, until))
TRAP(int, pthread_cond_clockwait,
     (pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock, const timespec* until),
     (condition, mutex, clock, until))
TRAP(int, sem_wait, (sem_t* semaphore), (semaphore))

TRAP(int, nanosleep, (const timespec* time, timespec* left), (time, left))
TRAP(int, clock_nanosleep, (clockid_t clock, int flags, const timespec* time, timespec* left),
     (clock, flags, time, left))
TRAP(int, usleep, (useconds_t time), (time))
TRAP(unsigned, sleep, (unsigned seconds), (seconds))
TRAP(int, sched_yield, () noexcept, ())
TRAP(ssize_t, write, (int file, const void* bytes, size_t size), (file, bytes, size))
// clang-format on

// NOLINTEND(bugprone-macro-parentheses,bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)

#endif
