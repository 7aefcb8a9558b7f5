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
  const V arriving = (taps.d - taps.c) - rise;
  return hn::MulAdd(hn::MulAdd(arriving - leaving, t, leaving), hn::MulSub(half_t, t, half_t),
                    hn::MulAdd(rise, t, taps.b));
}

/// Where a table is read on each frame of a stretch. Plotting a whole course before reading any of it makes
/// two short chains of operations out of one that is too long for a processor to overlap with the next.
template <bool Blended>
struct Course {
  PerFrame<std::int32_t> index;
  PerFrame<float> t;
  PerFrame<float> blend;  ///< Toward the table's next frame.
  const float* samples;
  int stride;

  HWY_INLINE V read(int at) const {
    // A copy that the compiler cannot see through: it would take each index out of a register, which is
    // slower.
    const auto* indices = reinterpret_cast<const std::uint32_t*>(&index[at]);
    asm("" : "+r"(indices) : "m"(index));
    const auto where = [indices, first = samples](int lane) { return first + indices[lane]; };
    const V along = hn::Load(Floats(), &t[at]);
    if constexpr (Blended) {
      return catmull_rom(load_blended_runs(where, stride, hn::Load(Floats(), &blend[at])), along);
    } else {
      return catmull_rom(load_runs(Floats(), where), along);
    }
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
    if (Blended) plot_position(course, 0, position);
    return course.read(0);
  }

  /// The course of one lane of a phasor, while the position moves in a line over the span.
  HWY_INLINE void plot(Course<Blended>& course, const Phasor& phasor, int lane, const Timeline& time,
                       float position_from, float position_to) const {
    begin(course);
    const int frames = time.frames;
    PhaseWalk walk(phasor, lane, time);
    for (int at = 0; at < frames; at += kWidth) plot_phase(course, at, walk.next());
    if (!Blended) return;

    // Mostly the span stays between two frames of the table.
    const float from = position_from * last_frame_;
    const float to = position_to * last_frame_;
    const int frame = static_cast<int>(std::clamp(std::min(from, to), 0.0F, last_frame_ - 1));
    const auto lower = static_cast<float>(frame);
    if (HWY_LIKELY(std::min(from, to) >= lower && std::max(from, to) <= lower + 1)) {
      course.samples += frame * stride_;
      const Slope<V> blend{splat(from - lower), splat(to - from)};
      for (int at = 0; at < frames; at += kWidth)
        hn::Store(blend.at(time.along(at)), Floats(), &course.blend[at]);
    } else {
      const Slope<V> position = line(position_from, position_to);
      for (int at = 0; at < frames; at += kWidth) plot_position(course, at, position.at(time.along(at)));
    }
  }

 private:
  HWY_INLINE void begin(Course<Blended>& course) const {
    course.samples = samples_;
    course.stride = stride_;
  }

  HWY_INLINE void plot_phase(Course<Blended>& course, int at, VInt phase) const {
    const VInt fraction = hn::And(phase, splat_int((1 << fraction_bits_) - 1));
    const auto per_step = std::bit_cast<float>((127 - fraction_bits_) << 23);
    hn::Store(unsigned_shift_right(phase, fraction_bits_), Ints(), &course.index[at]);
    hn::Store(hn::ConvertTo(Floats(), fraction) * splat(per_step), Floats(), &course.t[at]);
  }

  HWY_INLINE void plot_position(Course<Blended>& course, int at, V position) const {
    const V place = clamp(position, 0, 1) * splat(last_frame_);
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
