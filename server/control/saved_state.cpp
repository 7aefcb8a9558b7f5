#include "control/saved_state.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <utility>

#include "formats/file.h"
#include "formats/scene_json.h"
#include "io/log.h"
#include "library/durable_file.h"
#include "model/error.h"

namespace carillon::control {
namespace {

namespace fs = std::filesystem;

/// Written one after the other, so that whatever befalls one, the other is whole.
constexpr std::array kSceneFiles{"state.json", "state.backup.json"};
constexpr const char* kReplacedFile = "state.replaced.json";
constexpr const char* kPrivateFolder = "private";

fs::path file_of(Note note) {
  switch (note) {
    case Note::pairings: return fs::path(kPrivateFolder) / "pairings.txt";
    case Note::closed_devices: return "closed-devices.txt";
    case Note::next_ids: break;
  }
  return "next-ids.txt";
}

/// Whether there is anything of that name. Throws if it is no plain file: reading a pipe might never end.
bool find_file(const fs::path& file) {
  std::error_code ignored;
  if (!fs::exists(fs::symlink_status(file, ignored))) return false;
  if (!fs::is_regular_file(file, ignored)) throw Error(ErrorCode::io, file.string() + ": this is not a file");
  return true;
}

/// The file, or another beside it if a newer version saved that one, which must find it again as it was.
fs::path ours(const fs::path& file) {
  try {
    if (!find_file(file) || !formats::is_newer_format(formats::read_file(file))) return file;
  } catch (const Error&) {
    return file;
  }
  return fs::path(file).replace_extension(".format-" + std::to_string(formats::kFormat) + ".json");
}

fs::path unused_name_for_damaged(const fs::path& file) {
  std::error_code ignored;
  for (int number = 1;; ++number) {
    fs::path name = fs::path(file).replace_extension(".damaged-" + std::to_string(number) + ".json");
    if (!fs::exists(name, ignored)) return name;
  }
}

}  // namespace

std::optional<model::Scene> read_saved_scene(const fs::path& folder, const library::Library& library,
                                             std::vector<DamagedFile>& damaged) {
  for (const char* name : kSceneFiles) {
    const fs::path file = ours(folder / name);
    if (file != folder / name) {
      const std::string reason = ": a newer version of Carillon saved this; it is left as it is";
      damaged.push_back({folder / name, (folder / name).string() + reason, true});
    }
    try {
      if (find_file(file)) return library.load_saved_scene(file);
    } catch (const Error& error) {
      damaged.push_back({file, error.what()});
    }
  }
  return std::nullopt;
}

SavedState::SavedState(fs::path folder, io::Post post) : folder_(std::move(folder)), post_(std::move(post)) {
  std::error_code ignored;
  fs::create_directories(folder_, ignored);
  lock_ = open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (lock_ >= 0 && flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(lock_);
    throw Error(
        ErrorCode::conflict,
        folder_.string() + ": another carillond keeps its state here; stop it, or give this one --state-dir");
  }
  for (const char* name : kSceneFiles) scene_files_.push_back(ours(folder_ / name));
}

SavedState::~SavedState() {
  writer_.reset();
  // The outcome of a save that was under way is not known, so everything is written again.
  const std::string error = write(saves_under_way_ > 0 ? latest_ : unsaved_);
  if (!error.empty()) io::log::error("the state was not saved: " + error);
  if (lock_ >= 0) close(lock_);
}

std::optional<model::Scene> SavedState::restore(const library::Library& library,
                                                std::vector<std::string>& warnings) const {
  std::error_code ignored;
  for (fs::directory_iterator entry(folder_, ignored), end; entry != end; entry.increment(ignored)) {
    const bool left_by_a_crash = entry->path().filename().string().starts_with(".draft-");
    if (left_by_a_crash) fs::remove(entry->path(), ignored);
  }

  std::vector<DamagedFile> damaged;
  auto scene = read_saved_scene(folder_, library, damaged);
  for (const auto& [file, reason, newer] : damaged) {
    if (newer) {
      warnings.push_back(reason + ", and this version saves as " + ours(file).filename().string());
      continue;
    }
    const fs::path aside = unused_name_for_damaged(file);
    std::error_code failure;
    fs::rename(file, aside, failure);
    warnings.push_back(
        reason + (failure ? "; it cannot be moved aside" : "; it is kept as " + aside.filename().string()) +
        (scene ? ", and its backup is used" : ", and the saved scene is not used"));
  }
  return scene;
}

void SavedState::keep_replaced(const model::Scene& saved) { latest_.replaced = unsaved_.replaced = saved; }

std::string SavedState::read(Note note) const {
  try {
    const fs::path file = folder_ / file_of(note);
    return find_file(file) ? formats::read_file(file) : "";
  } catch (const Error& error) {
    io::log::warn(error.what());
    return "";
  }
}

void SavedState::keep(const model::Scene& scene) { latest_.scene = unsaved_.scene = scene; }

void SavedState::keep(Note note, std::string text) {
  latest_.notes[note] = text;
  unsaved_.notes[note] = std::move(text);
}

void SavedState::tick(TimePoint now) {
  if (unsaved_.empty() || saves_under_way_ > 0 || now < next_save_) return;
  next_save_ = now + kSaveInterval;
  flush({});
}

void SavedState::flush(std::function<void(const std::string&)> then) {
  ++saves_under_way_;
  writer_->run([this, contents = std::exchange(unsaved_, {}), then = std::move(then)] {
    post_([this, then, error = write(contents)] {
      finished(error);
      if (then) then(error);
    });
  });
}

void SavedState::finished(const std::string& error) {
  --saves_under_way_;
  if (!error.empty()) unsaved_ = latest_;
  if (error == error_) return;
  if (error.empty()) {
    io::log::info("the state is saved again");
  } else {
    io::log::error("the state was not saved: " + error);
  }
  error_ = error;
}

std::string SavedState::write(const Contents& contents) const {
  std::string first_error;
  const auto attempt = [&](const auto& save) {
    try {
      save();
    } catch (const std::exception& error) {
      if (first_error.empty()) first_error = error.what();
    }
  };
  for (const auto& note : contents.notes) {
    attempt([&] {
      if (note.first == Note::pairings) {
        fs::create_directories(folder_ / kPrivateFolder);
        fs::permissions(folder_ / kPrivateFolder, fs::perms::owner_all);
      }
      library::write_durably(folder_ / file_of(note.first), note.second);
    });
  }
  attempt([&] {
    if (contents.replaced)
      library::write_durably(ours(folder_ / kReplacedFile), formats::write_scene(*contents.replaced));
    if (!contents.scene) return;
    const std::string json = formats::write_scene(*contents.scene);
    for (const fs::path& file : scene_files_) library::write_durably(file, json);
  });
  return first_error;
}

}  // namespace carillon::control
