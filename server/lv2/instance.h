// A plug-in as the engine plays it: stereo in and out, with what is slow left to another thread.
#pragma once

#include <atomic>
#include <chrono>
#include <list>
#include <mutex>

#include "engine/plugin/instance.h"
#include "lv2/port_buffers.h"
#include "lv2/unit.h"
#include "model/plugin.h"

namespace carillon::lv2 {

class Instance final : public engine::PluginInstance {
 public:
  /// How long a change of state may go unnoticed.
  static constexpr std::chrono::milliseconds kStateInterval{400};

  /// Whoever hears the `bell` must call attend(). With none, the audio thread does the slow things itself, so
  /// that the sound does not depend on timing. Throws an Error, to follow the plug-in's name, if it refuses.
  Instance(std::shared_ptr<const Blueprint> blueprint, model::PluginRole role, std::string state,
           int sample_rate, Bell* bell);

  /// [any thread but the audio thread] Does whatever waits.
  void attend();

  void set(std::size_t control, float value) noexcept override;
  void send(std::span<const std::uint8_t> message) noexcept override;
  void run(dsp::Stereo audio, int frames, float tempo) noexcept override;
  int latency_frames() const noexcept override { return latency_frames_; }
  bool ready() const noexcept override { return chore_.load(std::memory_order_acquire) == Chore::none; }
  void reset() noexcept override { ask_for(Chore::reset); }
  void renew() noexcept override { ask_for(Chore::renew); }
  void restart(int sample_rate) override;
  std::optional<std::string> take_state() override;
  std::string problem() const override;

 private:
  enum class Chore { none, reset, renew };

  struct Side {
    explicit Side(const Blueprint& blueprint) : buffers(blueprint) {}
    PortBuffers buffers;
    std::optional<Unit> unit;  ///< Empty if it could not be renewed.
  };

  void make_units();
  void remake_units();
  void ask_for(Chore chore) noexcept;
  void capture_state();
  void run(Side& side, dsp::Stereo audio, int frames) noexcept;

  const std::shared_ptr<const Blueprint> blueprint_;
  Bell* const bell_;
  const bool is_effect_;
  /// A generator's instances would each have a state of their own, and a patch holds one.
  const bool follows_state_;
  /// A mono effect has two, the left and the right.
  std::list<Side> sides_;
  int sample_rate_;
  std::atomic<Chore> chore_{Chore::none};
  std::atomic<bool> state_touched_{false};

  bool sent_a_change_ = false;  ///< The audio thread's.
  // The audio thread's, while it is ready().
  bool used_ = false;
  float told_tempo_ = 0;
  double beats_ = 0;
  int latency_frames_ = 0;

  std::mutex slow_mutex_;  ///< Held for all that is done to the units beside the audio thread.
  std::string state_;      ///< What a renewed unit is given.
  std::optional<std::string> last_capture_;
  std::chrono::steady_clock::time_point next_capture_;

  mutable std::mutex news_mutex_;
  std::optional<std::string> new_state_;
  std::string problem_;
};

}  // namespace carillon::lv2
