#include "midi/retuning.h"

#include <algorithm>

namespace carillon::midi {
namespace {

// Universal SysEx: a header, a device id, a family and a kind within it, then the body.
constexpr std::uint8_t kNonRealTime = 0x7E;
constexpr std::uint8_t kRealTime = 0x7F;
constexpr std::size_t kHeadBytes = 4;
constexpr std::uint8_t kDeviceControl = 0x04;
constexpr std::uint8_t kMasterFine = 0x03;
constexpr std::uint8_t kMasterCoarse = 0x04;
constexpr std::uint8_t kTuningStandard = 0x08;
constexpr std::uint8_t kGeneralMidi = 0x09;

enum Kind {
  kDump = 1,
  kKeyChange = 2,
  kBankDump = 4,
  kOctaveDump = 5,
  kFineOctaveDump = 6,
  kBankKeyChange = 7,
  kOctave = 8,
  kFineOctave = 9,
};
constexpr std::size_t kNameBytes = 16;
constexpr std::size_t kPitchBytes = 3;

std::span<const std::uint8_t> after(std::span<const std::uint8_t> bytes, std::size_t count) {
  return bytes.subspan(std::min(count, bytes.size()));
}

float centred(int upper, int lower) {
  return static_cast<float>((upper << 7 | lower) - kBendCentre) / kBendCentre;
}

}  // namespace

bool Retuning::apply(Bytes payload) noexcept {
  if (payload.size() < kHeadBytes || (payload[0] != kRealTime && payload[0] != kNonRealTime)) return false;
  const bool real_time = payload[0] == kRealTime;
  const int family = payload[2];
  const int kind = payload[3];
  const Bytes body = after(payload, kHeadBytes);

  if (family == kTuningStandard) {
    apply_standard(kind, body);
    return real_time;
  }
  if (family == kGeneralMidi && !real_time) *this = {};
  if (family != kDeviceControl || !real_time || body.size() < 2) return false;
  if (kind == kMasterFine) fine_semitones_ = centred(body[1], body[0]);
  if (kind == kMasterCoarse) coarse_semitones_ = static_cast<float>(body[1] - 64);
  return kind == kMasterFine || kind == kMasterCoarse;
}

void Retuning::apply_standard(int kind, Bytes body) noexcept {
  if (kind == kDump || kind == kBankDump) {
    const Bytes pitches = after(body, (kind == kDump ? 1 : 2) + kNameBytes);
    if (pitches.size() < kKeys * kPitchBytes) return;
    for (int key = 0; key < kKeys; ++key) tune_key(key, after(pitches, key * kPitchBytes));
  } else if (kind == kKeyChange || kind == kBankKeyChange) {
    Bytes changes = after(body, kind == kKeyChange ? 2 : 3);
    for (; changes.size() > kPitchBytes; changes = after(changes, 1 + kPitchBytes)) {
      tune_key(changes[0], after(changes, 1));
    }
  } else if (kind == kOctaveDump || kind == kFineOctaveDump) {
    tune_octave(~0U, after(body, 2 + kNameBytes), kind == kOctaveDump ? 1 : 2);
  } else if ((kind == kOctave || kind == kFineOctave) && body.size() > 3) {
    tune_octave(body[0] << 14 | body[1] << 7 | body[2], after(body, 3), kind == kOctave ? 1 : 2);
  }
}

void Retuning::tune_key(int key, Bytes pitch) noexcept {
  const bool leave_unchanged = (pitch[0] & pitch[1] & pitch[2]) == 0x7F;
  if (!leave_unchanged)
    keys_[key] = static_cast<float>(pitch[0] << 14 | pitch[1] << 7 | pitch[2]) / (1 << 14);
}

void Retuning::tune_octave(unsigned channels, Bytes offsets, std::size_t width) noexcept {
  if (offsets.size() < 12 * width) return;
  for (int channel = 0; channel < kChannels; ++channel) {
    if ((channels >> channel & 1) == 0) continue;
    for (std::size_t note = 0; note < 12; ++note) {
      octave_semitones_[channel][note] = width == 1 ? static_cast<float>(offsets[note] - 64) / 100
                                                    : centred(offsets[2 * note], offsets[2 * note + 1]);
    }
  }
}

std::optional<float> Retuning::pitch(int channel, int key, std::optional<float> own) const noexcept {
  const std::optional<float> base = keys_[key] ? keys_[key] : own;
  if (!base) return std::nullopt;
  return *base + octave_semitones_[channel][key % 12] + fine_semitones_ + coarse_semitones_;
}

}  // namespace carillon::midi
