#include "lv2/unit.h"

#include <lv2/atom/atom.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/parameters/parameters.h>
#include <lv2/state/state.h>

#include "engine/plugin/instance.h"
#include "lv2/blame.h"
#include "lv2/state.h"
#include "lv2/urids.h"
#include "model/error.h"

namespace carillon::lv2 {

Unit::Unit(const Blueprint& blueprint, std::span<void* const> buffers, int sample_rate,
           const std::string& state, Bell* bell)
    : blueprint_(blueprint),
      sample_rate_(static_cast<float>(sample_rate)),
      sizes_{0, engine::kPluginCellFrames, kLeastEventBytes} {
  const auto option = [](const char* key, const char* type, const void* value) {
    return LV2_Options_Option{LV2_OPTIONS_INSTANCE, 0, urid_of(key), sizeof(float), urid_of(type), value};
  };
  const auto& [shortest_run, longest_run, event_bytes] = sizes_;
  options_ = {option(LV2_PARAMETERS__sampleRate, LV2_ATOM__Float, &sample_rate_),
              option(LV2_BUF_SIZE__minBlockLength, LV2_ATOM__Int, &shortest_run),
              option(LV2_BUF_SIZE__maxBlockLength, LV2_ATOM__Int, &longest_run),
              option(LV2_BUF_SIZE__nominalBlockLength, LV2_ATOM__Int, &longest_run),
              option(LV2_BUF_SIZE__sequenceSize, LV2_ATOM__Int, &event_bytes)};
  features_ = {{{LV2_URID__map, urid_map()},
                {LV2_URID__unmap, urid_unmap()},
                {LV2_OPTIONS__options, options_.data()},
                {LV2_WORKER__schedule, errands_.feature()},
                {LV2_BUF_SIZE__boundedBlockLength, nullptr},
                {LV2_STATE__loadDefaultState, nullptr}}};
  for (std::size_t index = 0; index < features_.size(); ++index) feature_list_[index] = &features_[index];

  try {
    start(buffers, state);
  } catch (const Error&) {
    free();
    throw;
  } catch (...) {
    free();
    throw Error(ErrorCode::unavailable, "throws an exception as it starts");
  }
  errands_.defer_to(bell);
}

void Unit::start(std::span<void* const> buffers, const std::string& state) {
  const Blame blame(blueprint_.info.uri);
  {
    const std::lock_guard lock(lilv_mutex());
    instance_ = lilv_plugin_instantiate(blueprint_.plugin, sample_rate_, feature_list_.data());
  }
  if (instance_ == nullptr) {
    throw Error(ErrorCode::unavailable,
                "refuses to start at " + std::to_string(static_cast<int>(sample_rate_)) + " Hz");
  }
  for (std::uint32_t port = 0; port < buffers.size(); ++port)
    lilv_instance_connect_port(instance_, port, buffers[port]);
  errands_.serve(instance_);
  keeps_state_ = lilv_instance_get_extension_data(instance_, LV2_STATE__interface) != nullptr;
  restore_state(blueprint_, instance_, state, feature_list_.data());
  lilv_instance_activate(instance_);
  active_ = true;
}

Unit::~Unit() { free(); }

void Unit::free() noexcept {
  const Blame blame(blueprint_.info.uri);
  if (active_) {
    errands_.work();  // One may be the freeing of something.
    lilv_instance_deactivate(instance_);
  }
  const std::lock_guard lock(lilv_mutex());
  lilv_instance_free(instance_);
}

bool Unit::run(int frames) noexcept {
  const Blame blame(blueprint_.info.uri);
  lilv_instance_run(instance_, frames);
  return errands_.end_run();
}

void Unit::work() {
  const Blame blame(blueprint_.info.uri);
  errands_.work();
}

std::optional<std::string> Unit::save() {
  const Blame blame(blueprint_.info.uri);
  return save_state(blueprint_, instance_);
}

void Unit::reset() {
  const Blame blame(blueprint_.info.uri);
  lilv_instance_deactivate(instance_);
  lilv_instance_activate(instance_);
}

}  // namespace carillon::lv2
