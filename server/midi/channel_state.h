// What one channel of one device has been told: controllers, pedals, bend and registered parameters.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>

#include "midi/message.h"

namespace carillon::midi {

/// A controller of any width that has just moved.
struct Movement {
  int number = 0;
  int value = 0;
  std::optional<int> before;  ///< Empty the first time.
};

/// What a controller message came to, once the messages before it are taken into account.
struct ControllerNews {
  Movement plain;
  std::optional<Movement> fourteen_bit;  ///< Numbered by the controller of its upper half.
  std::optional<Movement> nrpn;
  std::optional<Movement> rpn;

  bool pedal_went_down() const noexcept {
    return plain.value >= cc::kPedalDown && plain.before.value_or(0) < cc::kPedalDown;
  }
};

namespace rpn {
inline constexpr int kBendRange = 0;
inline constexpr int kFineTuning = 1;
inline constexpr int kCoarseTuning = 2;
inline constexpr int kMpeConfiguration = 6;
}  // namespace rpn

using Controllers = std::array<std::uint8_t, 128>;

class ChannelState {
 public:
  ChannelState() noexcept;

  ControllerNews control(int number, int value) noexcept;
  void set_bend(int fourteen_bits) noexcept { bend_ = fourteen_bits; }
  void set_pressure(int value) noexcept { pressure_ = value; }
  void set_bend_range(std::optional<float> semitones) noexcept { bend_range_ = semitones; }
  void lift_pedals() noexcept;
  /// What controller 121 does. Volume, pan, bank and registered parameters stay.
  void reset_controllers() noexcept;

  const Controllers& controllers() const noexcept { return controllers_; }
  bool sustained() const noexcept { return controllers_[cc::kSustain] >= cc::kPedalDown; }
  int bank() const noexcept { return pair(cc::kBankMsb, cc::kBankLsb); }
  /// -1..1.
  float bend() const noexcept;
  /// As it was sent.
  int bend_bits() const noexcept { return bend_; }
  /// 0..1.
  float pressure() const noexcept { return static_cast<float>(pressure_) / 127; }
  /// Empty until the device sets it.
  std::optional<float> bend_range() const noexcept { return bend_range_; }
  float tuning_semitones() const noexcept { return fine_semitones_ + coarse_semitones_; }

 private:
  int pair(int upper, int lower) const noexcept { return controllers_[upper] << 7 | controllers_[lower]; }
  void enter_data(ControllerNews& news) noexcept;

  Controllers controllers_{};
  std::bitset<128> heard_;
  int bend_ = kBendCentre;
  int pressure_ = 0;
  std::optional<float> bend_range_;
  float fine_semitones_ = 0;
  float coarse_semitones_ = 0;
  bool nrpn_chosen_last_ = false;
  std::optional<Movement> last_nrpn_;
};

}  // namespace carillon::midi
