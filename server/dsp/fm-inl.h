// The six-operator FM stack, with one voice in each lane. Feedback magnifies rounding, so nothing is fused.
#if defined(CARILLON_DSP_FM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CARILLON_DSP_FM_INL_H
#undef CARILLON_DSP_FM_INL_H
#else
#define CARILLON_DSP_FM_INL_H
#endif

#include <bit>

#include "dsp/stretch-inl.h"

HWY_BEFORE_NAMESPACE();
namespace carillon::dsp::HWY_NAMESPACE {

template <class D>
class FmStack {
 public:
  HWY_INLINE FmStack(const FmPath& path, std::array<OperatorState, kOperators>& operators, int lane,
                     const Timeline& time)
      : path_(path), operators_(operators), lane_(lane), time_(time) {}

  HWY_NOINLINE void render(Interleaved<D>& out) {
    for (int index = kOperators; index-- > 0;) {
      if (has(path_.looped, index)) {
        const int highest = index;
        while (index > 0 && has(path_.looped, index - 1)) --index;
        run_loop(highest, index);
      } else if (has(path_.running, index)) {
        run_alone(index);
      }
    }
    sum(path_.carriers & path_.running, out);
  }

 private:
  using Vector = hn::Vec<D>;
  using Whole = hn::RebindToSigned<D>;
  static constexpr float kCyclesPerRadian = std::numbers::inv_pi_v<float> / 2;

  static HWY_INLINE bool has(unsigned set, int index) { return (set >> index & 1) != 0; }
  HWY_INLINE Vector load(const Lanes& row) const { return hn::Load(D(), &row[lane_]); }
  HWY_INLINE hn::Vec<Whole> load(const IntLanes& row) const { return hn::Load(Whole(), &row[lane_]); }

  HWY_INLINE hn::Vec<Whole> phase_at(const Phasor& phasor, int frame) const {
    return phase_after(load(phasor.start), load(phasor.step), load(phasor.bend),
                       hn::Set(Whole(), time_.count[frame]), hn::Set(Whole(), time_.triangle[frame]));
  }
  HWY_INLINE Vector ramp_at(const Slope<Vector>& slope, int frame) const {
    return slope.from + slope.rise * splat<Vector>(time_.progress[frame]);
  }
  HWY_INLINE Vector ramp_at(const Ramp& ramp, int frame) const {
    return ramp_at(of_voices(D(), ramp, lane_), frame);
  }

  HWY_NOINLINE void sum(unsigned set, Interleaved<D>& out) const {
    for (int frame = 0, frames = time_.frames; frame < frames; ++frame) {
      Vector total = hn::Zero(D());
      for (unsigned rest = set; rest != 0; rest &= rest - 1)
        total = total + outputs_[std::countr_zero(rest)].get(frame);
      out.set(frame, total);
    }
  }

  /// An operator that is in no feedback loop goes through all its frames at once.
  HWY_NOINLINE void run_alone(int index) {
    const OperatorState& op = operators_[index];
    Interleaved<D>& out = outputs_[index];
    sum(path_.modulators[index], out);
    const auto bend = load(op.phasor.bend);
    auto phase = phase_at(op.phasor, 0);
    auto step = wrapping_add(load(op.phasor.step), wrapping_mul(bend, hn::Set(Whole(), time_.first)));
    const int frames = time_.frames;
    for (int frame = 0; frame < frames; ++frame) {
      out.set(frame,
              fold_to_quarter(signed_cycles(phase) + out.get(frame) * splat<Vector>(kCyclesPerRadian)));
      phase = wrapping_add(phase, step);
      step = wrapping_add(step, bend);
    }
    const auto amplitude = of_voices(D(), op.amplitude, lane_);
    for (int frame = 0; frame < frames; ++frame)
      out.set(frame, quarter_sine(out.get(frame)) * ramp_at(amplitude, frame));
  }

  /// The mean of two frames keeps strong feedback from ringing at half the sample rate.
  HWY_INLINE Vector fed_back(const OperatorState& from, const Ramp& depth, int frame) const {
    return (load(from.last) + load(from.last_but_one)) * (splat<Vector>(0.5F) * ramp_at(depth, frame));
  }

  /// Operators that feedback ties together take each frame in turn.
  HWY_NOINLINE void run_loop(int highest, int lowest) {
    for (int frame = 0; frame < time_.frames; ++frame) {
      for (int index = highest; index >= lowest; --index) {
        if (!has(path_.running, index)) continue;
        OperatorState& op = operators_[index];
        Vector cycles = signed_cycles(phase_at(op.phasor, frame));
        for (unsigned rest = path_.modulators[index]; rest != 0; rest &= rest - 1) {
          const int source = std::countr_zero(rest);
          cycles = cycles + (source > index
                                 ? outputs_[source].get(frame) * splat<Vector>(kCyclesPerRadian)
                                 : fed_back(operators_[source], operators_[source].loop_feedback, frame));
        }
        const Vector wave = sine(cycles + fed_back(op, op.self_feedback, frame));
        hn::Store(load(op.last), D(), &op.last_but_one[lane_]);
        hn::Store(wave, D(), &op.last[lane_]);
        outputs_[index].set(frame, wave * ramp_at(op.amplitude, frame));
      }
    }
  }

  const FmPath& path_;
  std::array<OperatorState, kOperators>& operators_;
  int lane_;
  const Timeline& time_;
  std::array<Interleaved<D>, kOperators> outputs_;
};

}  // namespace carillon::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
