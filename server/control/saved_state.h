// The state folder: what the server keeps so that it comes back as it was.
#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "control/worker.h"
#include "io/post.h"
#include "library/library.h"
#include "model/scene.h"

namespace carillon::control {

/// Small text files beside the scene.
enum class Note { pairings, closed_devices, next_ids };

struct DamagedFile {
  std::filesystem::path file;
  std::string reason;
  bool newer = false;  ///< It is not damaged: a newer version saved it.
};

/// The newest scene in `folder` that can be read, touching nothing. Each file that cannot adds to `damaged`.
std::optional<model::Scene> read_saved_scene(const std::filesystem::path& folder,
                                             const library::Library& library,
                                             std::vector<DamagedFile>& damaged);

/// Writes on a thread of its own, so that neither a slow disk nor a large wavetable holds up the other.
class SavedState {
 public:
  using TimePoint = std::chrono::steady_clock::time_point;
  /// Leaves over a second for the disk within the two that a change may wait, and spares a memory card.
  static constexpr std::chrono::milliseconds kSaveInterval{750};

  /// Throws if another server has the folder. One that cannot be written only makes saves fail.
  SavedState(std::filesystem::path folder, io::Post post);
  /// Writes what is still unsaved.
  ~SavedState();
  SavedState(const SavedState&) = delete;
  SavedState& operator=(const SavedState&) = delete;

  // At start-up. These use the disk.

  /// Moves damaged files aside and leaves newer ones be, with a line in `warnings` for each.
  std::optional<model::Scene> restore(const library::Library& library,
                                      std::vector<std::string>& warnings) const;
  /// Keeps a copy of the saved scene, which one named by a flag is about to replace.
  void keep_replaced(const model::Scene& saved);
  /// Empty if there is none.
  std::string read(Note note) const;

  // While running. These do not.

  void keep(const model::Scene& scene);
  void keep(Note note, std::string text);
  /// Starts a save if one is needed and due.
  void tick(TimePoint now);
  /// Saves without waiting for the interval. `then` runs on the control thread, with error().
  void flush(std::function<void(const std::string& error)> then);

  bool saved() const { return unsaved_.empty() && saves_under_way_ == 0; }
  /// Of the last save. Empty if that succeeded.
  const std::string& error() const { return error_; }
  const std::filesystem::path& folder() const { return folder_; }

 private:
  struct Contents {
    std::optional<model::Scene> scene;
    std::optional<model::Scene> replaced;
    std::map<Note, std::string> notes;

    bool empty() const { return !scene && !replaced && notes.empty(); }
  };

  /// [any thread] Returns the first error, having tried every file.
  std::string write(const Contents& contents) const;
  void finished(const std::string& error);

  std::filesystem::path folder_;
  std::vector<std::filesystem::path> scene_files_;
  io::Post post_;
  int lock_ = -1;
  Contents latest_;  ///< All that was ever kept, for another try after a failure.
  Contents unsaved_;
  int saves_under_way_ = 0;
  TimePoint next_save_;
  std::string error_;
  std::unique_ptr<Worker> writer_ = std::make_unique<Worker>("carillon-save");
};

}  // namespace carillon::control
