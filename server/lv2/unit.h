// One instance as LV2 counts them, made, given its state and activated, with the features that it may use.
#pragma once

#include <lv2/options/options.h>

#include <array>
#include <optional>
#include <span>
#include <string>

#include "lv2/blueprint.h"
#include "lv2/errands.h"

namespace carillon::lv2 {

class Unit {
 public:
  /// `buffers` has one for each port, and `blueprint` must outlive this. With no `bell`, the plug-in's slow
  /// jobs are done within run(). Throws an Error, to follow the plug-in's name, if it refuses.
  Unit(const Blueprint& blueprint, std::span<void* const> buffers, int sample_rate, const std::string& state,
       Bell* bell);
  ~Unit();
  Unit(const Unit&) = delete;
  Unit& operator=(const Unit&) = delete;

  /// [audio thread] Returns whether a slow job ended.
  bool run(int frames) noexcept;

  // Beside run(), one at a time.
  void work();
  std::optional<std::string> save();
  bool keeps_state() const noexcept { return keeps_state_; }

  /// Beside nothing else.
  void reset();

 private:
  void start(std::span<void* const> buffers, const std::string& state);
  void free() noexcept;

  const Blueprint& blueprint_;
  // A plug-in may keep pointers to all these.
  float sample_rate_;
  std::array<std::int32_t, 3> sizes_;
  std::array<LV2_Options_Option, 6> options_{};
  Errands errands_;
  std::array<LV2_Feature, 6> features_{};
  std::array<const LV2_Feature*, 7> feature_list_{};

  LilvInstance* instance_ = nullptr;
  bool active_ = false;
  bool keeps_state_ = false;
};

}  // namespace carillon::lv2
