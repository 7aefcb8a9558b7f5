#include "engine/voice/smoothed_values.h"

#include <cmath>

#include "dsp/effects/glide.h"
#include "model/block_type.h"

namespace carillon::engine {

SmoothedValues::SmoothedValues(int sample_rate)
    : table_(&model::patch_table()), frames_(dsp::effects::kGlideSeconds * static_cast<float>(sample_rate)) {}

void SmoothedValues::jump(std::span<const float> values) noexcept {
  std::copy(values.begin(), values.end(), now_.begin());
  glides_.clear();
}

void SmoothedValues::glide(model::ParamId id, float value, Frame frame) noexcept {
  const auto start = static_cast<std::uint32_t>(frame);
  for (Glide& each : glides_) {
    if (each.id != id) continue;
    each = {id, value_at(each, frame), value, start};
    return;
  }
  glides_.push_back({id, now_[id], value, start});
}

void SmoothedValues::seek(Frame frame) noexcept {
  for (const Glide& each : glides_) now_[each.id] = value_at(each, frame);
}

void SmoothedValues::pass(Frame frame) noexcept {
  glides_.erase_if([&](const Glide& each) {
    if (progress(each, frame) < 1) return false;
    now_[each.id] = each.to;
    return true;
  });
}

float SmoothedValues::progress(const Glide& glide, Frame frame) const noexcept {
  return static_cast<float>(static_cast<std::uint32_t>(frame) - glide.start) / frames_;
}

/// Frequencies move by equal ratios and levels by equal steps of amplitude, which is how neither lurches.
float SmoothedValues::value_at(const Glide& glide, Frame frame) const noexcept {
  const float along = progress(glide, frame);
  if (along >= 1) return glide.to;
  if (along <= 0) return glide.from;
  switch ((*table_)[glide.id].range.curve) {
    case model::Curve::exponential: return glide.from * std::pow(glide.to / glide.from, along);
    case model::Curve::decibel:
      return 20 *
             std::log10(std::lerp(std::pow(10.0F, glide.from / 20), std::pow(10.0F, glide.to / 20), along));
    default: return std::lerp(glide.from, glide.to, along);
  }
}

}  // namespace carillon::engine
