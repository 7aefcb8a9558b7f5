#include "engine/mapping.h"

#include <algorithm>
#include <cmath>

namespace carillon::engine {
namespace {

constexpr float kHighestCoarse = 127;
constexpr float kHighestFine = 16383;

float end_value(const model::Address& address, std::optional<float> given, float otherwise) {
  if (!given) return otherwise;
  return address.normalised ? model::from_fader(*address.parameter, *given)
                            : model::constrain(*address.parameter, *given);
}

}  // namespace

Mapping::Mapping(const model::CcMap& map, const model::Address& address, LiveSettings& settings)
    : settings_(&settings),
      parameter_(address.parameter),
      channel_(map.channel),
      number_(map.cc),
      mode_(map.mode),
      soft_takeover_(map.soft_takeover),
      first_(end_value(address, map.min, parameter_->range.min)),
      last_(end_value(address, map.max, parameter_->range.max)) {}

std::optional<midi::Movement> Mapping::movement_in(int channel,
                                                   const midi::ControllerNews& news) const noexcept {
  using model::CcMode;
  if (channel_ != 0 && channel_ != channel + 1) return std::nullopt;
  const std::optional<midi::Movement> movement = mode_ == CcMode::nrpn           ? news.nrpn
                                                 : mode_ == CcMode::fourteen_bit ? news.fourteen_bit
                                                                                 : news.plain;
  return movement && movement->number == number_ ? movement : std::nullopt;
}

std::optional<float> Mapping::value_for(int channel, const midi::ControllerNews& news) const noexcept {
  using model::CcMode;
  const std::optional<midi::Movement> movement = movement_in(channel, news);
  if (!movement) return std::nullopt;

  const int value = movement->value;
  switch (mode_) {
    case CcMode::absolute:
    case CcMode::fourteen_bit:
    case CcMode::nrpn: return follow(*movement);
    case CcMode::relative: return nudge(value < 64 ? value : value - 128);
    case CcMode::relative_offset: return nudge(value - 64);
    case CcMode::relative_signed: return nudge(value < 64 ? value : 64 - value);
  }
  return std::nullopt;
}

int Mapping::position() const noexcept {
  const model::Row& row = *parameter_;
  const float start = model::to_fader(row, first_);
  const float reach = model::to_fader(row, last_) - start;
  if (reach == 0) return 0;
  const float travel = (model::to_fader(row, settings_->value(parameter())) - start) / reach;
  return static_cast<int>(std::lround(std::clamp(travel, 0.0F, 1.0F) * highest()));
}

bool Mapping::agrees_with(int position) const noexcept {
  return value_at(static_cast<float>(position) / highest()) == settings_->value(parameter()) ||
         position == this->position();
}

float Mapping::highest() const noexcept { return is_wide() ? kHighestFine : kHighestCoarse; }

float Mapping::value_at(float travel) const noexcept {
  if (travel <= 0) return first_;
  if (travel >= 1) return last_;
  const model::Row& row = *parameter_;
  return model::from_fader(row, std::lerp(model::to_fader(row, first_), model::to_fader(row, last_), travel));
}

std::optional<float> Mapping::follow(const midi::Movement& movement) const noexcept {
  const float travel = static_cast<float>(movement.value) / highest();
  if (!soft_takeover_) return value_at(travel);

  // The controller takes over when it passes the value, or comes within a step of it. It then stays in
  // charge with no state, since each movement begins where the last one left the parameter.
  const float before = static_cast<float>(movement.before.value_or(movement.value)) / highest();
  const float low = value_at(std::min(travel, before) - 1 / kHighestCoarse);
  const float high = value_at(std::max(travel, before) + 1 / kHighestCoarse);
  const float present =
      std::clamp(settings_->value(parameter()), std::min(first_, last_), std::max(first_, last_));
  if (present < std::min(low, high) || present > std::max(low, high)) return std::nullopt;
  return value_at(travel);
}

float Mapping::nudge(int steps) const noexcept {
  const model::Row& row = *parameter_;
  const float present = settings_->value(parameter());
  const float reach = model::to_fader(row, last_) - model::to_fader(row, first_);
  const float moved = row.step > 0
                          ? present + std::copysign(row.step, reach) * static_cast<float>(steps)
                          : model::from_fader(row, model::to_fader(row, present) +
                                                       reach * static_cast<float>(steps) / kHighestCoarse);
  return steps == 0 ? present : std::clamp(moved, std::min(first_, last_), std::max(first_, last_));
}

}  // namespace carillon::engine
