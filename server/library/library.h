// Patches, scenes, tables and tunings by name: the user's own in front of the factory's.
// Also the way to the plug-ins that are installed.
// Every call may touch the disk, so none is for the control or the audio thread. A Library never changes,
// and any thread may use it. Failure is carillon::Error.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/assets.h"
#include "lv2/host.h"
#include "model/scene.h"

namespace carillon::library {

enum class Shelf { patches, scenes, tables, tunings };

/// What a name may lead to. A client on the network gets `library`.
enum class Reach { library, any_file };

struct Entry {
  /// Such as "bass/sub". Only a tuning's has an extension, which tells a scale from a keyboard map.
  std::string name;
  bool factory = false;  ///< False when it is the user's, even if that hides a factory one.
  std::string category;  ///< These two are of a patch only.
  std::string description;
};

struct NamedPatch {
  model::Shared<model::Patch> patch;
  std::string name;  ///< For Block::load_patch(): the full library name, or the file's stem.
};

/// A file that is sent along with a patch or a scene, under the name that the JSON gives it.
struct Attachment {
  std::string name;
  std::string bytes;
};

struct ImportedTable {
  std::string name;
  int frame_size = 0;
  int frames = 0;
  std::string reason;  ///< Why that frame size: "from its clm marker".
};

class Library {
 public:
  /// The user's folder is made when something is first saved. With an empty one, saving fails.
  Library(std::filesystem::path factory, std::filesystem::path user, lv2::Pace pace = lv2::Pace::live);

  /// Sorted by name.
  std::vector<Entry> list(Shelf shelf) const;
  /// An entry's file as it is on disk, under the file's own name.
  Attachment export_file(Shelf shelf, const std::string& name) const;

  /// With Reach::any_file, `name` may also be the path of a file. The tables, tunings and patches that a
  /// file names are looked for beside it, then in the library; those beside it become absolute paths.
  NamedPatch load_patch(const std::string& name, Reach reach) const;
  model::Scene load_scene(const std::string& name, Reach reach) const;
  /// A scene that the server saved. A plug-in that no longer takes its settings gets a problem.
  model::Scene load_saved_scene(const std::filesystem::path& file) const;
  /// The factory's scene "default", whatever the user has saved; without one, `main` straight into an output.
  model::Scene default_scene() const;

  lv2::Host& plugins() const { return *plugins_; }
  /// A plug-in as an effect, with its default settings.
  model::Settings load_effect(const std::string& uri) const;
  /// With each plug-in as it is installed now, and those of its settings that still fit.
  model::Scene with_plugins_reloaded(const model::Scene& scene) const;

  /// From JSON that a client sent. The attached tables and tunings that it names go into the library, under
  /// a new name where theirs is taken by something else. `origin` stands in front of errors.
  model::Patch receive_patch(std::string_view json, const std::string& origin, Reach reach,
                             std::span<const Attachment> attachments = {}) const;
  model::Scene receive_scene(std::string_view json, const std::string& origin, Reach reach,
                             std::span<const Attachment> attachments = {}) const;

  /// Each of these four checks what it is given, writes it durably to the user's folder, replacing
  /// what had the name there, and returns the name as list() shows it.
  std::string save_patch(const std::string& name, const model::Patch& patch) const;
  std::string save_scene(const std::string& name, const model::Scene& scene) const;
  /// A `frame_size` of 0 finds it out. Whichever it is, it is stored with the table.
  ImportedTable import_table(const std::string& name, std::string_view bytes, int frame_size = 0) const;
  /// A name that ends in .kbm is a keyboard map; any other is a scale.
  std::string import_tuning(const std::string& name, std::string_view bytes) const;

  /// All that the scene names and no more, shared with `loaded` where that has it. A file that is in
  /// `loaded` is within any reach. Throws at the first that cannot be loaded; but given `failures`, it
  /// adds a line there and leaves that one out. A plug-in that the scene knows to have a problem is passed
  /// over.
  engine::Assets load_assets(const model::Scene& scene, const engine::Assets& loaded, Reach reach,
                             std::vector<std::string>* failures = nullptr) const;
  /// The same from any file, with nothing passed over, and with the instances that it takes beyond `present`.
  engine::Assets load_whole(const model::Scene& scene, int sample_rate, const model::Scene& present = {},
                            const engine::Assets& loaded = {}) const;
  /// One table, as load_assets() would.
  std::shared_ptr<const dsp::Wavetable> load_table(const model::TableName& name, const engine::Assets& loaded,
                                                   Reach reach) const;

 private:
  std::filesystem::path factory_;
  std::filesystem::path user_;
  lv2::Pace pace_;
  std::shared_ptr<lv2::Host> plugins_ = lv2::Host::shared();
};

/// [any thread, no disk] Less whatever may have come from the table or tuning `name`, so that after an
/// import load_assets() reads it again.
engine::Assets without(engine::Assets assets, const std::string& name);

}  // namespace carillon::library
