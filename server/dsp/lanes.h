// The layout of voice state: each quantity is a row, with one voice in each lane.
#pragma once

#include <array>
#include <cstdint>

namespace carillon::dsp {

/// The widest vector that we use holds this many floats. Narrower ones take a row in several steps.
inline constexpr int kLanes = 16;

/// Controls are worked out at multiples of this many frames, and ramp in between. The kernels render at
/// most this many at a time.
inline constexpr int kGridFrames = 32;

template <class T>
struct alignas(kLanes * sizeof(T)) RowOf : std::array<T, kLanes> {};
using Lanes = RowOf<float>;
using IntLanes = RowOf<std::int32_t>;

/// A control over one span: a stretch that ends at a grid point or sooner.
struct Ramp {
  Lanes from;
  Lanes to;
};

/// A phase that wraps at 2^32. After n frames of the span it is start + step n + bend n (n - 1) / 2:
/// whole numbers, so that it is the same however the span is cut up, and on any processor.
struct Phasor {
  IntLanes start;
  IntLanes step;
  IntLanes bend;
};

}  // namespace carillon::dsp
