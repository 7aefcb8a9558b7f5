#include "midi/channel_state.h"

#include <algorithm>

namespace carillon::midi {
namespace {

constexpr int kNullParameter = 0x3FFF;
constexpr int kCentre = 64;
constexpr float kWidestBendSemitones = 96;

}  // namespace

ChannelState::ChannelState() noexcept {
  controllers_[cc::kVolume] = 127;
  controllers_[cc::kPan] = kCentre;
  controllers_[cc::kSlide] = kCentre;
  reset_controllers();
}

ControllerNews ChannelState::control(int number, int value) noexcept {
  ControllerNews news{{number, value}};
  if (heard_[number]) news.plain.before = controllers_[number];

  const int upper = number % cc::kLsbOffset;
  const int lower = upper + cc::kLsbOffset;
  const bool paired = number == upper || number == lower;
  if (paired)
    news.fourteen_bit = {upper, 0, heard_[upper] ? std::optional(pair(upper, lower)) : std::nullopt};

  controllers_[number] = static_cast<std::uint8_t>(value);
  heard_[number] = true;
  // A new upper half starts the lower one afresh, but the halves of a bank come in either order.
  if (number == upper && number != cc::kBankMsb) controllers_[lower] = 0;
  if (paired) news.fourteen_bit->value = pair(upper, lower);

  if (number == cc::kNrpnMsb || number == cc::kNrpnLsb) nrpn_chosen_last_ = true;
  if (number == cc::kRpnMsb || number == cc::kRpnLsb) nrpn_chosen_last_ = false;
  if (number == cc::kDataMsb || number == cc::kDataLsb) enter_data(news);
  if (number == cc::kResetControllers) reset_controllers();
  return news;
}

void ChannelState::enter_data(ControllerNews& news) noexcept {
  const int number = nrpn_chosen_last_ ? pair(cc::kNrpnMsb, cc::kNrpnLsb) : pair(cc::kRpnMsb, cc::kRpnLsb);
  if (number == kNullParameter) return;
  Movement entry{number, pair(cc::kDataMsb, cc::kDataLsb)};
  if (nrpn_chosen_last_) {
    if (last_nrpn_ && last_nrpn_->number == number) entry.before = last_nrpn_->value;
    news.nrpn = last_nrpn_ = entry;
    return;
  }
  news.rpn = entry;
  const float upper = controllers_[cc::kDataMsb];
  const float lower = controllers_[cc::kDataLsb];
  if (number == rpn::kBendRange) bend_range_ = std::min(upper + lower / 100, kWidestBendSemitones);
  if (number == rpn::kFineTuning)
    fine_semitones_ = static_cast<float>(entry.value - kBendCentre) / kBendCentre;
  if (number == rpn::kCoarseTuning) coarse_semitones_ = upper - kCentre;
}

void ChannelState::lift_pedals() noexcept {
  std::fill(&controllers_[cc::kSustain], &controllers_[cc::kSoftPedal + 1], 0);
}

void ChannelState::reset_controllers() noexcept {
  lift_pedals();
  controllers_[cc::kModWheel] = 0;
  controllers_[cc::kExpression] = 127;
  std::fill(&controllers_[cc::kNrpnLsb], &controllers_[cc::kRpnMsb + 1], 127);
  bend_ = kBendCentre;
  pressure_ = 0;
}

float ChannelState::bend() const noexcept {
  return std::max(-1.0F, static_cast<float>(bend_ - kBendCentre) / (kBendCentre - 1));
}

}  // namespace carillon::midi
