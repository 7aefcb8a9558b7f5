// Catches what the audio thread must never do. In a program that links `test_trap`, a test fails if
// memory is taken or freed, or a lock, a wait or a sleep is called, inside an rt::AudioScope.
// To find the culprit, break on carillon::test::trap_sprung in a debugger.
#pragma once

namespace carillon::test {

/// Sanitizers replace the same functions, so their builds have no trap.
#ifdef CARILLON_NO_TRAP
inline constexpr bool kTrapIsSet = false;
#else
inline constexpr bool kTrapIsSet = true;
#endif

/// The first function that was caught since the last call, or null. Taking it forgives it.
const char* take_trapped_call() noexcept;

/// Fails the running test if a call was caught. This happens by itself at the end of every test.
void fail_if_trapped();

}  // namespace carillon::test
