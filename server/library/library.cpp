#include "library/library.h"

#include "formats/file.h"
#include "formats/scala.h"
#include "formats/scene_json.h"
#include "formats/table_file.h"
#include "library/durable_file.h"
#include "library/loading.h"
#include "library/shelves.h"
#include "model/patch_rows.h"
#include "model/validate.h"

namespace carillon::library {
namespace {

/// For a program whose factory folder is not there.
constexpr std::string_view kPlainScene = R"({
  "blocks": [{ "type": "poly_synth", "name": "main" }, { "type": "output", "name": "out" }],
  "connections": [{ "from": "main", "to": "out" }]
})";

void describe(Entry& entry, const std::filesystem::path& file) {
  try {
    const model::Patch patch = formats::read_patch(formats::read_file(file), file.filename().string());
    entry.category = patch.text(model::patch::top("category"));
    entry.description = patch.text(model::patch::top("description"));
  } catch (const Error& error) {
    entry.description = std::string("Does not load: ") + error.what();
  }
}

/// A file that a later version saved holds what this one would lose.
void check_not_newer(const std::filesystem::path& file) {
  std::error_code ignored;
  if (std::filesystem::exists(file, ignored) && formats::is_newer_format(formats::read_file(file))) {
    throw Error(ErrorCode::conflict,
                file.string() + ": a newer version of Carillon saved this; use another name");
  }
}

std::string save_json(const Shelves& shelves, Shelf shelf, const std::string& name, const std::string& json) {
  std::string listed = listed_name(shelf, name);
  const auto file = shelves.place_for(shelf, listed, ".json");
  check_not_newer(file);
  write_durably(file, json);
  return listed;
}

}  // namespace

Library::Library(std::filesystem::path factory, std::filesystem::path user, lv2::Pace pace)
    : factory_(std::move(factory)), user_(std::move(user)), pace_(pace) {}

Attachment Library::export_file(Shelf shelf, const std::string& name) const {
  const Shelves shelves(factory_, user_);
  const auto file = shelves.find(shelf, name);
  if (!file) throw shelves.missing(shelf, name);
  return {file->path.filename().string(), formats::read_file(file->path)};
}

std::vector<Entry> Library::list(Shelf shelf) const {
  std::vector<Entry> entries;
  for (const ShelvedFile& file : Shelves(factory_, user_).list(shelf)) {
    entries.push_back({file.name, file.factory});
    if (shelf == Shelf::patches) describe(entries.back(), file.path);
  }
  return entries;
}

NamedPatch Library::load_patch(const std::string& name, Reach reach) const {
  return Loading({factory_, user_}, reach).patch(name);
}

model::Scene Library::load_scene(const std::string& name, Reach reach) const {
  return Loading({factory_, user_}, reach).scene(name);
}

model::Scene Library::load_saved_scene(const std::filesystem::path& file) const {
  return Loading({factory_, user_}, Reach::any_file).scene(file.string(), formats::Misfits::keep);
}

model::Scene Library::default_scene() const {
  const Shelves factory_alone(factory_, {});
  if (factory_alone.find(Shelf::scenes, "default"))
    return Loading(factory_alone, Reach::library).scene("default");
  return formats::read_scene(kPlainScene, "the built-in scene");
}

model::Patch Library::receive_patch(std::string_view json, const std::string& origin, Reach reach,
                                    std::span<const Attachment> attachments) const {
  Loading loading({factory_, user_}, reach, attachments);
  model::Patch patch = formats::read_patch(json, origin, loading.references({}));
  loading.store_attachments();
  return patch;
}

model::Scene Library::receive_scene(std::string_view json, const std::string& origin, Reach reach,
                                    std::span<const Attachment> attachments) const {
  Loading loading({factory_, user_}, reach, attachments);
  model::Scene scene = formats::read_scene(json, origin, loading.references({}));
  loading.store_attachments();
  return scene;
}

std::string Library::save_patch(const std::string& name, const model::Patch& patch) const {
  return save_json({factory_, user_}, Shelf::patches, name, formats::write_patch(patch));
}

std::string Library::save_scene(const std::string& name, const model::Scene& scene) const {
  model::validate(scene);
  return save_json({factory_, user_}, Shelf::scenes, name, formats::write_scene(scene));
}

ImportedTable Library::import_table(const std::string& name, std::string_view bytes, int frame_size) const {
  const std::string listed = listed_name(Shelf::tables, name);
  const auto replaced = Shelves(factory_, user_).place_for(Shelf::tables, listed, ".wav");
  if (frame_size < 0) throw Error(ErrorCode::invalid, name + ": the frame size cannot be negative");
  const formats::TableFile table = formats::read_table_file(bytes, name, frame_size);
  const std::string wav = formats::write_table_file(table);
  if (wav.size() > formats::kMaxFileBytes) {
    throw Error(ErrorCode::limit,
                name + ": as 32-bit samples the table is larger than a file may be; shorten it");
  }

  auto file = replaced;
  if (!formats::has_extension(file, ".wav")) file.replace_extension(".wav");
  write_durably(file, wav);
  if (std::error_code ignored; file != replaced) std::filesystem::remove(replaced, ignored);
  return {listed, static_cast<int>(table.frame_size), static_cast<int>(table.frames()), table.reason};
}

std::string Library::import_tuning(const std::string& name, std::string_view bytes) const {
  std::string listed = full_name(formats::AssetKind::scale, name);
  const auto file = Shelves(factory_, user_).place_for(Shelf::tunings, listed, "");
  if (formats::has_extension(listed, ".kbm")) {
    formats::read_keyboard_map(bytes, listed);
  } else {
    formats::read_scale(bytes, listed);
  }
  write_durably(file, bytes);
  return listed;
}

}  // namespace carillon::library
