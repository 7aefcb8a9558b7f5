#include "control/preparation.h"

#include <algorithm>
#include <cstdlib>
#include <optional>

#include "control/crash_guard.h"
#include "control/limits.h"
#include "control/messages.h"
#include "engine/plugin/stock.h"

namespace carillon::control {
namespace {

namespace fs = std::filesystem;

/// A stand-in for the user's folder, made of links to its files, that is thrown away with whatever it gains.
class ScratchFolder {
 public:
  explicit ScratchFolder(const fs::path& user_folder) {
    std::string name = (fs::temp_directory_path() / "carillon-dry-run-XXXXXX").string();
    if (mkdtemp(name.data()) == nullptr) throw Error(ErrorCode::io, name + ": the folder cannot be made");
    path_ = name;
    for (const char* shelf : {"patches", "scenes", "tables", "tunings"}) {
      std::error_code failure;
      for (fs::recursive_directory_iterator file(user_folder / shelf, failure), end; file != end;
           file.increment(failure)) {
        if (file->is_directory(failure)) continue;
        const fs::path link = path_ / file->path().lexically_relative(user_folder);
        fs::create_directories(link.parent_path(), failure);
        fs::create_symlink(file->path(), link, failure);
      }
    }
  }
  ~ScratchFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

/// Null if the change carries none.
const v1::Document* document_of(const v1::Change& change) {
  if (change.has_load_patch()) return &change.load_patch().patch();
  if (change.has_load_scene()) return &change.load_scene();
  return change.add_part().has_patch() ? &change.add_part().patch() : nullptr;
}

Documents::mapped_type read(const v1::Change& change, const library::Library& library,
                            const Groundwork& ground) {
  const library::Reach reach = ground.reach;
  if (change.has_reload_plugins()) return library.with_plugins_reloaded(ground.scene);
  if (change.has_add_block()) return library::NamedPatch{library.load_effect(change.add_block().uri())};
  if (change.has_set_program()) return library.load_patch(change.set_program().patch(), reach);
  const v1::Document& document = *document_of(change);
  if (!document.has_json()) {
    if (change.has_load_scene()) return library.load_scene(document.name(), reach);
    return library.load_patch(document.name(), reach);
  }
  std::vector<library::Attachment> attachments;
  std::size_t bytes = document.json().size();
  for (const v1::File& file : document.files()) {
    attachments.push_back({file.name(), file.data()});
    bytes += file.data().size();
  }
  check_upload_size(bytes);
  const std::string origin = upload_name(document.name());
  if (change.has_load_scene()) return library.receive_scene(document.json(), origin, reach, attachments);
  library::NamedPatch sent{library.receive_patch(document.json(), origin, reach, attachments),
                           fs::path(document.name()).stem().string()};
  if (sent.name.empty() && sent.patch->plugin()) sent.name = sent.patch->plugin()->info().name;
  return sent;
}

bool brings_document(const v1::Change& change) {
  return change.has_set_program() || change.has_reload_plugins() || !change.add_block().uri().empty() ||
         document_of(change) != nullptr;
}

bool uploads_files(const v1::Change& change) {
  const v1::Document* document = document_of(change);
  return document != nullptr && !document->files().empty();
}

/// Why a file that `next` newly names cannot be loaded.
Error loading_error(const model::Scene& next, const engine::Assets& loaded, const library::Library& library,
                    const Groundwork& ground, std::vector<std::string> failures) {
  std::vector<std::string> known;
  library.load_assets(ground.scene, ground.assets, ground.reach, &known);
  try {
    if (known.empty()) library.load_assets(next, loaded, ground.reach);
  } catch (const Error& error) {
    return error;
  }
  std::erase_if(failures,
                [&](const std::string& line) { return std::count(known.begin(), known.end(), line) > 0; });
  return {ErrorCode::not_found,
          failures.empty() ? "a table, a tuning or a plug-in cannot be loaded" : failures.front()};
}

}  // namespace

bool brings_documents(const Changes& changes) {
  return std::any_of(changes.begin(), changes.end(), brings_document);
}

Prepared prepare(const v1::Commit& commit, const Groundwork& ground) {
  const Changes& changes = commit.changes();
  std::optional<ScratchFolder> scratch;
  if (commit.dry_run() && std::any_of(changes.begin(), changes.end(), uploads_files))
    scratch.emplace(ground.user_folder);
  const library::Library library(ground.factory_folder, scratch ? scratch->path() : ground.user_folder);

  Prepared prepared;
  for (int index = 0; index < changes.size(); ++index) {
    try {
      if (changes[index].has_reload_plugins() && !commit.dry_run())
        CrashGuard::forgive(ground.user_folder, library.plugins());
      if (!brings_document(changes[index])) continue;
      const auto& document =
          prepared.documents.emplace(index, read(changes[index], library, ground)).first->second;
      // A scene is worth having with one part silent, but a patch is not.
      const auto* named = std::get_if<library::NamedPatch>(&document);
      if (named != nullptr && named->patch->plugin()) model::check_playable(named->patch->plugin()->info());
    } catch (const Error& error) {
      throw ChangeError(error, index);
    }
  }

  const model::Scene next = make_draft(ground.scene, ground.next_ids, changes, prepared.documents).scene;
  std::vector<std::string> failures;
  prepared.assets = library.load_assets(next, ground.assets, ground.reach, &failures);
  try {
    prepared.assets.stock = std::make_shared<engine::PluginStock>(model::plugin_demand(ground.scene, next),
                                                                  prepared.assets, ground.sample_rate);
  } catch (const Error& error) {
    const auto takes_instances = [&](const model::Scene& scene) {
      return !model::plugin_demand(ground.scene, scene).empty();
    };
    throw ChangeError(
        error, change_to_blame(ground.scene, ground.next_ids, changes, prepared.documents, takes_instances));
  }
  const auto lacks_a_file = [&](const model::Scene& scene) {
    return needs_loading(scene, ground.scene, prepared.assets);
  };
  if (lacks_a_file(next)) {
    throw ChangeError(
        loading_error(next, prepared.assets, library, ground, failures),
        change_to_blame(ground.scene, ground.next_ids, changes, prepared.documents, lacks_a_file));
  }
  return prepared;
}

}  // namespace carillon::control
