#include "lv2/instance.h"

#include <algorithm>
#include <utility>

#include "midi/message.h"
#include "model/error.h"
#include "model/limits.h"
#include "model/spelling.h"

namespace carillon::lv2 {
namespace {

/// Notes, bend and pressure pass, and asking a plug-in for its state may be dear.
bool may_change_state(std::uint8_t status_byte) {
  const midi::Status status = midi::Message{status_byte}.status();
  return status == midi::Status::controller || status == midi::Status::program ||
         status == midi::Status::sysex;
}

}  // namespace

Instance::Instance(std::shared_ptr<const Blueprint> blueprint, model::PluginRole role, std::string state,
                   int sample_rate, Bell* bell)
    : blueprint_(std::move(blueprint)),
      bell_(bell),
      is_effect_(role == model::PluginRole::effect),
      follows_state_(bell != nullptr && role != model::PluginRole::generator),
      sample_rate_(sample_rate),
      state_(std::move(state)) {
  const model::PluginInfo& info = blueprint_->info;
  sides_.emplace_back(*blueprint_);
  if (is_effect_ && info.audio_inputs == 1 && info.audio_outputs == 1) sides_.emplace_back(*blueprint_);
  make_units();
}

// The audio thread.

void Instance::set(std::size_t control, float value) noexcept {
  for (Side& side : sides_) side.buffers.set(control, value, sample_rate_);
}

void Instance::send(std::span<const std::uint8_t> message) noexcept {
  sides_.front().buffers.send(message);
  sent_a_change_ = sent_a_change_ || may_change_state(message.front());
}

void Instance::run(dsp::Stereo audio, int frames, float tempo) noexcept {
  Side& first = sides_.front();
  if (frames == 0 && !first.buffers.reports_latency()) return;
  if (frames > 0 && std::exchange(told_tempo_, tempo) != tempo) {
    for (Side& side : sides_) side.buffers.tell_time(tempo, beats_);
  }
  used_ = used_ || frames > 0;
  beats_ += static_cast<double>(frames) * tempo / (60.0 * sample_rate_);
  if (sides_.size() == 1) {
    run(first, audio, frames);
  } else {
    run(first, {audio.left, audio.left}, frames);
    run(sides_.back(), {audio.right, audio.right}, frames);
  }
  latency_frames_ = first.buffers.latency_frames();
}

void Instance::run(Side& side, dsp::Stereo audio, int frames) noexcept {
  if (!side.unit) {
    side.buffers.drop_events();
    if (!is_effect_) {
      for (const int channel : {0, 1}) std::fill_n(audio.channel(channel), frames, 0.0F);
    }
    return;
  }
  side.buffers.fill(audio, frames);
  const bool worked = side.unit->run(frames);
  side.buffers.drain(audio, frames);
  if (!follows_state_ || !side.unit->keeps_state()) return;
  if (std::exchange(sent_a_change_, false) || worked || side.buffers.announced_a_change())
    state_touched_.store(true, std::memory_order_release);
}

void Instance::ask_for(Chore chore) noexcept {
  if (!ready()) return;
  chore_.store(chore, std::memory_order_release);
  if (bell_ != nullptr) {
    bell_->ring();
  } else {
    attend();
  }
}

// The other threads.

void Instance::attend() {
  const std::lock_guard lock(slow_mutex_);
  for (Side& side : sides_) {
    if (side.unit) side.unit->work();
  }
  const Chore chore = chore_.load(std::memory_order_acquire);
  if (chore == Chore::renew) {
    remake_units();
  } else if (chore == Chore::reset) {
    for (Side& side : sides_) {
      if (side.unit) side.unit->reset();
    }
    told_tempo_ = 0;
  }
  if (chore != Chore::none) chore_.store(Chore::none, std::memory_order_release);

  if (!state_touched_ || std::chrono::steady_clock::now() < next_capture_) return;
  // While another plug-in is slow to load, this thread has better things to do than wait.
  if (const std::unique_lock lilv(lilv_mutex(), std::try_to_lock); lilv) capture_state();
}

void Instance::restart(int sample_rate) {
  const std::lock_guard lock(slow_mutex_);
  for (Side& side : sides_) side.buffers.drop_events();
  if (std::exchange(sample_rate_, sample_rate) == sample_rate && !used_ && ready()) return;
  if (state_touched_) capture_state();
  remake_units();
  chore_ = Chore::none;
}

void Instance::make_units() {
  for (Side& side : sides_)
    side.unit.emplace(*blueprint_, side.buffers.addresses(), sample_rate_, state_, bell_);
  if (auto& unit = sides_.front().unit; follows_state_ && unit && unit->keeps_state())
    last_capture_ = unit->save();
  used_ = false;
  told_tempo_ = 0;
}

void Instance::remake_units() {
  std::string problem;
  try {
    make_units();
  } catch (const std::exception& error) {
    for (Side& side : sides_) side.unit.reset();
    problem = error.what();
  }
  const std::lock_guard lock(news_mutex_);
  problem_ = problem;
}

void Instance::capture_state() {
  state_touched_.exchange(false);
  next_capture_ = std::chrono::steady_clock::now() + kStateInterval;
  std::optional<Unit>& unit = sides_.front().unit;
  const std::optional<std::string> captured = unit ? unit->save() : std::nullopt;
  if (!captured || std::exchange(last_capture_, captured) == captured) return;

  const std::lock_guard lock(news_mutex_);
  if (captured->size() > model::kMaxPluginStateBytes || !model::is_utf8(*captured)) {
    problem_ = "has a state that cannot be saved: it must be UTF-8 of at most " +
               std::to_string(model::kMaxPluginStateBytes >> 20) + " MiB";
    return;
  }
  problem_.clear();
  new_state_ = state_ = *captured;
}

std::optional<std::string> Instance::take_state() {
  const std::lock_guard lock(news_mutex_);
  return std::exchange(new_state_, std::nullopt);
}

std::string Instance::problem() const {
  const std::lock_guard lock(news_mutex_);
  return problem_;
}

}  // namespace carillon::lv2
