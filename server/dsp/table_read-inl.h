// Reads one level of a wavetable at a vector of phases.
#if defined(CARILLON_DSP_TABLE_READ_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_DSP_TABLE_READ_INL_H
#undef CARILLON_DSP_TABLE_READ_INL_H
#else
#define CARILLON_DSP_TABLE_READ_INL_H
#endif

#include <algorithm>
#include <bit>

#include "dsp/stretch-inl.h"
#include "dsp/transpose-inl.h"
#include "dsp/wavetable.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::dsp::HWY_NAMESPACE {

/// The Catmull-Rom spline through four samples, at `t` of the way from the second to the third: the straight
/// line, bowed by the second differences. Of the usual forms this has the shortest chain of operations.
HWY_INLINE V catmull_rom(const Four<Floats>& taps, V t) {
  const V half_t = t * splat(0.5F);
  const V rise = taps.c - taps.b;
  const V leaving = (taps.a - taps.b) + rise;
  const V change = hn::NegMulAdd(rise, splat(3), taps.d - taps.a);
  return hn::MulAdd(hn::MulAdd(change, t, leaving), hn::MulSub(half_t, t, half_t),
                    hn::MulAdd(rise, t, taps.b));
}

/// Where a table is read on each frame of a stretch. Plotting a whole course before reading any of it makes
/// two short chains of operations out of one that is too long for a processor to overlap with the next.
template <bool Blended, std::size_t Size = kGridFrames>
struct Course {
  alignas(64) std::array<std::int32_t, Size> index;
  alignas(64) std::array<float, Size> t;
  alignas(64) std::array<float, Blended ? Size : 0> blend;  ///< Toward the table's next frame.
  const float* samples;
  const float* next_samples;

  HWY_INLINE V read(int at) const {
    // A copy that the compiler cannot see through: it would take each index out of a register, which is
    // slower.
    const auto* indices = reinterpret_cast<const std::uint32_t*>(&index[at]);
    asm("" : "+r"(indices) : "m"(index));
    const auto in = [indices](const float* frame) {
      return [indices, frame](int lane) { return frame + indices[lane]; };
    };
    const V along = hn::Load(Floats(), &t[at]);
    if constexpr (Blended) {
      return catmull_rom(load_blended_runs(in(samples), in(next_samples), hn::Load(Floats(), &blend[at])),
                         along);
    } else {
      return catmull_rom(load_runs(Floats(), in(samples)), along);
    }
  }
};

/// How up to 16 readers move among a table's frames over a span. Mostly each stays between two.
struct FramePaths {
  Lanes from;  ///< In frames of the table.
  Lanes rise;
  IntLanes lower;    ///< The first of the two, or -1 if there are more.
  Lanes blend_from;  ///< Toward the second.

  /// Sets a vector of them from positions of 0..1.
  HWY_INLINE void set(const Wavetable& table, int first, V position_from, V position_to) {
    const auto last_frame = static_cast<float>(table.frames() - 1);
    const V start = position_from * splat(last_frame);
    const V end = position_to * splat(last_frame);
    const V frame = clamp(hn::Floor(hn::Min(start, end)), 0, last_frame - 1);
    const auto stays = hn::And(hn::Min(start, end) >= frame, hn::Max(start, end) <= frame + splat(1));
    hn::Store(start, Floats(), &from[first]);
    hn::Store(end - start, Floats(), &rise[first]);
    hn::Store(hn::NearestInt(hn::IfThenElse(stays, frame, splat(-1))), Ints(), &lower[first]);
    hn::Store(start - frame, Floats(), &blend_from[first]);
  }
};

/// `Blended` is for a table of more than one frame. Positions are clamped to 0..1.
template <bool Blended>
class TableReader {
 public:
  HWY_INLINE TableReader(const Wavetable& table, int level)
      : samples_(table.samples(table.level(level))),
        fraction_bits_(32 - table.level(level).size_bits),
        stride_(table.level(level).stride()),
        last_frame_(static_cast<float>(table.frames() - 1)) {}

  /// One vector of frames, at any phases.
  HWY_INLINE V operator()(VInt phase, V position) const {
    Course<Blended> course;
    begin(course);
    plot_phase(course, 0, phase);
    if constexpr (Blended) plot_place(course, 0, position * splat(last_frame_));
    return course.read(0);
  }

  /// The course of one lane of a phasor, along one of `paths`.
  HWY_INLINE void plot(Course<Blended>& course, const Phasor& phasor, int lane, const Timeline& time,
                       const FramePaths& paths, int path) const {
    const int frames = time.frames;
    PhaseWalk walk(phasor, lane, time);
    for_each_vector(frames, [&](int at) HWY_ATTR { plot_phase(course, at, walk.next()); });
    if constexpr (Blended) {
      plot_frames(course, time, paths, path);
    } else {
      begin(course);
    }
  }

 private:
  HWY_INLINE void plot_frames(Course<Blended>& course, const Timeline& time, const FramePaths& paths,
                              int path) const {
    const int frames = time.frames;
    begin(course, std::max(0, paths.lower[path]));
    if (HWY_LIKELY(paths.lower[path] >= 0)) {
      const Slope<V> blend{splat(paths.blend_from[path]), splat(paths.rise[path])};
      for_each_vector(
          frames, [&](int at) HWY_ATTR { hn::Store(blend.at(time.along(at)), Floats(), &course.blend[at]); });
    } else {
      const Slope<V> place{splat(paths.from[path]), splat(paths.rise[path])};
      for (int at = 0; at < frames; at += kWidth) plot_place(course, at, place.at(time.along(at)));
    }
  }

  HWY_INLINE void begin(Course<Blended>& course, int frame = 0) const {
    course.samples = samples_ + frame * stride_;
    if (Blended) course.next_samples = course.samples + stride_;
  }

  HWY_INLINE void plot_phase(Course<Blended>& course, int at, VInt phase) const {
    const VInt fraction = hn::And(phase, splat_int((1 << fraction_bits_) - 1));
    const auto per_step = std::bit_cast<float>((127 - fraction_bits_) << 23);
    hn::Store(unsigned_shift_right(phase, fraction_bits_), Ints(), &course.index[at]);
    hn::Store(hn::ConvertTo(Floats(), fraction) * splat(per_step), Floats(), &course.t[at]);
  }

  HWY_INLINE void plot_place(Course<Blended>& course, int at, V place) const {
    place = clamp(place, 0, last_frame_);
    const V frame = hn::Min(hn::Floor(place), splat(last_frame_ - 1));
    // Adding 2^23 leaves a whole number in the low bits of a float.
    const V biased = hn::MulAdd(frame, splat(static_cast<float>(stride_)), splat(8388608));
    const VInt offset = hn::BitCast(Ints(), hn::Xor(biased, splat(8388608)));
    hn::Store(hn::Load(Ints(), &course.index[at]) + offset, Ints(), &course.index[at]);
    hn::Store(place - frame, Floats(), &course.blend[at]);
  }

  const float* samples_;
  int fraction_bits_;
  int stride_;
  float last_frame_;
};

}  // namespace carillon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
