// A block's values as the audio thread has them, which both commits and MIDI controllers change.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "engine/voice/prepared_patch.h"
#include "rt/frame.h"
#include "rt/spsc_queue.h"

namespace carillon::engine {

class PluginInstance;
struct VoicePack;

/// A block's settings in a snapshot.
struct BlockVersion {
  Generation generation = 0;  ///< Of the commit that made this version.
  std::vector<float> values;
  /// The commit that last edited each value. The audio thread takes only the edits that it has not seen,
  /// so a commit of one thing does not put back another that a controller has moved.
  std::vector<Generation> edited;

  Generation loaded = 0;                                   ///< The commit that last replaced them all.
  std::vector<std::shared_ptr<PluginInstance>> instances;  ///< Later versions only add to these.

  // Of a part only.
  PatchAssets assets;
  bool follows_programs = true;
  std::vector<std::shared_ptr<VoicePack>> packs;  ///< Later versions only add to these.
};

/// Tells the control thread what MIDI did to a block.
struct Report {
  std::uint64_t block = 0;    ///< Its LiveSettings::serial().
  Generation generation = 0;  ///< The last commit that the audio thread had seen. Later edits outrank this.
  bool program_change = false;
  model::ParamId parameter = 0;
  float value = 0;
  int bank = 0;
  int program = 0;
};
using Reports = rt::SpscQueue<Report, 1024>;

/// Made on the control thread; every call but serial() is the audio thread's.
class LiveSettings {
 public:
  explicit LiveSettings(std::size_t parameters);
  virtual ~LiveSettings() = default;

  std::uint64_t serial() const noexcept { return serial_; }
  float value(model::ParamId id) const noexcept { return values_[id]; }

  /// Takes up what commits have edited since the last call.
  void adopt(const BlockVersion& version) noexcept;
  /// For a controller.
  void move(model::ParamId id, float value) noexcept;
  /// Queues what MIDI has changed. What does not fit waits for the next call, so nothing is ever lost.
  void report(Reports& reports, Generation generation) noexcept {
    if (any_unreported_) report_changes(reports, generation);
  }

 protected:
  /// The generation of the version before the one being adopted, or 0.
  Generation adopted() const noexcept { return adopted_; }
  std::span<const float> values() const noexcept { return values_; }
  /// Replaces every value, as a program change does, without calling changed().
  void take_program(std::span<const float> values, int bank, int program) noexcept;

  /// One value has changed.
  virtual void changed(model::ParamId /*id*/, float /*value*/) noexcept {}
  /// values() are all new: this is the first version, or a patch was loaded.
  virtual void replaced(const BlockVersion& /*version*/) noexcept {}
  /// Ends each adoption.
  virtual void settle(const BlockVersion& /*version*/) noexcept {}

 private:
  void report_changes(Reports& reports, Generation generation) noexcept;
  void replace_values(std::span<const float> values) noexcept;

  std::uint64_t serial_;
  Generation adopted_ = 0;
  std::vector<float> values_;
  std::vector<std::uint8_t> unreported_;
  std::optional<Report> unreported_program_;
  bool any_unreported_ = false;
};

}  // namespace carillon::engine
