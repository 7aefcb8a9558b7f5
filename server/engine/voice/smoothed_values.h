// A patch's values as its voices see them: a continuous one takes 20 ms to reach what it was set to.
#pragma once

#include <cstdint>
#include <span>

#include "engine/voice/prepared_patch.h"
#include "model/parameter.h"
#include "rt/fixed_vector.h"
#include "rt/frame.h"

namespace carillon::engine {

/// A value is a function of the frame alone, so it does not depend on how often it is asked for.
class SmoothedValues {
 public:
  explicit SmoothedValues(int sample_rate);

  void jump(std::span<const float> values) noexcept;
  void jump(model::ParamId id, float value) noexcept { now_[id] = value; }
  /// Sets out from the value at `frame`.
  void glide(model::ParamId id, float value, Frame frame) noexcept;

  bool moving() const noexcept { return !glides_.empty(); }
  /// Makes now() that of `frame`.
  void seek(Frame frame) noexcept;
  /// Says that no frame before this one will be sought again.
  void pass(Frame frame) noexcept;

  const PatchValues& now() const noexcept { return now_; }

 private:
  struct Glide {
    model::ParamId id = 0;
    float from = 0;
    float to = 0;
    std::uint32_t start = 0;  ///< The low bits of a frame.
  };

  float progress(const Glide& glide, Frame frame) const noexcept;
  float value_at(const Glide& glide, Frame frame) const noexcept;

  const model::ParameterTable* table_;
  float frames_;
  PatchValues now_{};
  rt::FixedVector<Glide, model::patch::kParameterCount> glides_;
};

}  // namespace carillon::engine
