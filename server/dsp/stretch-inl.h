// What the kernels know of the frames that they are rendering, and how they read ramps over them.
#if defined(CARILLON_DSP_STRETCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_DSP_STRETCH_INL_H
#undef CARILLON_DSP_STRETCH_INL_H
#else
#define CARILLON_DSP_STRETCH_INL_H
#endif

#include <array>
#include <bit>

#include "dsp/vector_math-inl.h"
#include "dsp/voice_signal.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::dsp::HWY_NAMESPACE {

/// One value for each frame of a stretch.
template <class T>
struct alignas(64) PerFrame : std::array<T, kGridFrames> {};

/// Calls `visit` with the first frame of each vector of a stretch. Unrolled, since most visits are short.
template <class Visit>
HWY_INLINE void for_each_vector(int frames, const Visit& visit) {
  HWY_UNROLL(4)
  for (int at = 0; at < kGridFrames; at += kWidth) {
    visit(at);
    if (at + kWidth >= frames) break;
  }
}

/// Where each frame of a stretch lies in its span. Kernels work in whole vectors, so it runs past the end.
struct Timeline {
  HWY_INLINE explicit Timeline(Stretch stretch) : first(stretch.first), frames(stretch.frames) {
    const V per_frame = splat(1.0F / static_cast<float>(stretch.span));
    for_each_vector(padded_frames(), [&](int at) HWY_ATTR {
      const VInt n = hn::Iota(Ints(), 0) + splat_int(first + at);
      hn::Store(n, Ints(), &count[at]);
      hn::Store(triangle_number(n), Ints(), &triangle[at]);
      hn::Store(hn::Min(hn::ConvertTo(Floats(), n) * per_frame, splat(1)), Floats(), &progress[at]);
    });
    const VInt next = hn::Iota(Ints(), 0) + splat_int(first + kWidth);
    hn::Store(triangle_number(next) - hn::Load(Ints(), triangle.data()), Ints(), triangle_rise.data());
  }

  /// Mixing takes four frames at a time, however narrow the vectors.
  HWY_INLINE int padded_frames() const { return frames + (-frames & 3); }
  /// The progress of the vector of frames from `at` on.
  HWY_INLINE V along(int at) const { return hn::Load(Floats(), &progress[at]); }

  int first;
  int frames;
  PerFrame<std::int32_t> count;
  PerFrame<std::int32_t> triangle;
  IntLanes triangle_rise;    ///< From the first vector to the second.
  PerFrame<float> progress;  ///< 0..1.
};

/// The phases of one lane of a phasor, on the vector of frames from `at` on.
HWY_INLINE VInt phases_at(const Phasor& phasor, int lane, const Timeline& time, int at) {
  return phase_after(splat_int(phasor.start[lane]), splat_int(phasor.step[lane]),
                     splat_int(phasor.bend[lane]), hn::Load(Ints(), &time.count[at]),
                     hn::Load(Ints(), &time.triangle[at]));
}

/// The same phases for each vector in turn, by adding differences.
class PhaseWalk {
 public:
  HWY_INLINE PhaseWalk(const Phasor& phasor, int lane, const Timeline& time)
      : phase_(phases_at(phasor, lane, time, 0)),
        stride_(wrapping_add(
            times<kWidth>(phasor.step[lane]),
            wrapping_mul(splat_int(phasor.bend[lane]), hn::Load(Ints(), time.triangle_rise.data())))),
        growth_(times<kWidth * kWidth>(phasor.bend[lane])) {}

  HWY_INLINE VInt next() {
    const VInt now = phase_;
    phase_ = wrapping_add(phase_, stride_);
    stride_ = wrapping_add(stride_, growth_);
    return now;
  }

 private:
  template <unsigned PowerOfTwo>
  static HWY_INLINE VInt times(std::int32_t x) {
    return hn::BitCast(Ints(), hn::ShiftLeft<std::countr_zero(PowerOfTwo)>(as_unsigned(splat_int(x))));
  }

  VInt phase_;
  VInt stride_;
  VInt growth_;
};

/// A ramp in registers.
template <class Vector>
struct Slope {
  Vector from;
  Vector rise;

  HWY_INLINE Vector at(Vector progress) const { return hn::MulAdd(rise, progress, from); }
};

HWY_INLINE Slope<V> line(float from, float to) { return {splat(from), splat(to - from)}; }

/// One voice's ramp in every lane, for work along time.
HWY_INLINE Slope<V> of_voice(const Ramp& ramp, int lane) { return line(ramp.from[lane], ramp.to[lane]); }

/// The ramps of the voices from `lane` on, for work across voices.
template <class D>
HWY_INLINE Slope<hn::Vec<D>> of_voices(D d, const Ramp& ramp, int lane) {
  const auto from = hn::Load(d, &ramp.from[lane]);
  return {from, hn::Load(d, &ramp.to[lane]) - from};
}

/// The samples of a group of voices: for each frame a vector, with one voice in each lane.
template <class D>
struct Interleaved {
  static constexpr int kVoices = static_cast<int>(hn::MaxLanes(D()));

  HWY_INLINE hn::Vec<D> get(int frame) const { return hn::Load(D(), &samples[frame * kVoices]); }
  HWY_INLINE void set(int frame, hn::Vec<D> value) { hn::Store(value, D(), &samples[frame * kVoices]); }

  alignas(64) std::array<float, kGridFrames * kVoices> samples;
};

}  // namespace carillon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
