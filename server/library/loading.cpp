#include "library/loading.h"

#include <algorithm>

#include "formats/file.h"
#include "formats/scala.h"
#include "formats/table_file.h"
#include "library/durable_file.h"
#include "model/spelling.h"

namespace carillon::library {
namespace {

namespace fs = std::filesystem;
using formats::AssetKind;

fs::path folder_of(const fs::path& file) { return fs::absolute(file).parent_path(); }

void check_readable(AssetKind kind, const Attachment& sent) {
  const std::string origin = model::quote(sent.name);
  if (kind == AssetKind::scale) formats::read_scale(sent.bytes, origin);
  if (kind == AssetKind::keyboard_map) formats::read_keyboard_map(sent.bytes, origin);
  if (kind != AssetKind::table) return;
  try {
    formats::read_table_file(sent.bytes, origin);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::limit) throw;  // The patch may give a frame size that does fit.
  }
}

}  // namespace

NamedPatch Loading::patch(const std::string& name) {
  const ShelvedFile file = locate(Shelf::patches, name);
  return {read_patch(file.path), file.name};
}

model::Scene Loading::scene(const std::string& name, formats::Misfits misfits) {
  const fs::path file = locate(Shelf::scenes, name).path;
  formats::References named = references(folder_of(file));
  named.misfits = misfits;
  return formats::read_scene(formats::read_file(file), file.string(), named);
}

formats::References Loading::references(const fs::path& folder) {
  const auto named_patch = [this, folder](const std::string& name) -> model::Shared<model::Patch> {
    if (const auto known = patches_.find(name); known != patches_.end()) return known->second;
    const auto keep = [&](model::Shared<model::Patch> read) {
      return patches_.emplace(name, std::move(read)).first->second;
    };
    if (const Attachment* sent = attachment(folder, name)) {
      return keep(formats::read_patch(sent->bytes, model::quote(name), references({})));
    }
    if (const auto file = beside(folder, name)) return keep(read_patch(*file));
    if (const auto file = shelves_.find(Shelf::patches, name)) return keep(read_patch(file->path));
    throw shelves_.missing(Shelf::patches, name);
  };
  const auto named_asset = [this, folder](AssetKind kind, const std::string& name) {
    if (const Attachment* sent = attachment(folder, name)) return adopt(kind, *sent);
    return beside(folder, name).value_or(name).string();
  };
  const auto check_state = [sent_from_afar =
                                folder.empty() && reach_ == Reach::library](const std::string& state) {
    // It may name any file, and only the plug-in could tell.
    if (sent_from_afar) {
      throw Error(ErrorCode::denied,
                  "a plug-in's state cannot be sent over the network; load the file on the server itself");
    }
    lv2::Host::check_state(state);
  };
  return {named_patch, named_asset, [](const std::string& uri) { return lv2::Host::shared()->open(uri); },
          check_state};
}

void Loading::store_attachments() const {
  for (const auto& [file, sent] : to_store_) write_durably(file, sent->bytes);
}

ShelvedFile Loading::locate(Shelf shelf, const std::string& name) const {
  const fs::path path = name;
  std::error_code ignored;
  const bool is_file =
      reach_ == Reach::any_file && fs::exists(path, ignored) && !fs::is_directory(path, ignored);
  const bool like_a_file = path.has_extension() || path.is_absolute() || name.starts_with('.');
  if (!is_file || !like_a_file) {
    if (auto file = shelves_.find(shelf, name)) return std::move(*file);
  }
  if (is_file || (reach_ == Reach::any_file && like_a_file)) {
    const std::string stem = path.stem().string();
    return {model::is_utf8(stem) ? stem : "", path};
  }
  if (path.is_absolute() || name.starts_with("../")) {
    throw Error(ErrorCode::denied,
                model::quote(name) + " is outside the library, where this client may name no file");
  }
  throw shelves_.missing(shelf, name);
}

std::optional<fs::path> Loading::beside(const fs::path& folder, std::string name) const {
  std::ranges::replace(name, '\\', '/');  // As typed on Windows.
  const fs::path joined = folder / name;
  std::error_code ignored;
  // Only the system knows where .. leads from a linked folder, so a tidy path is taken only if it is right.
  for (const fs::path& file : {joined.lexically_normal(), joined}) {
    if (file.is_absolute() && shelves_.reaches(file, reach_) && fs::is_regular_file(file, ignored) &&
        fs::equivalent(file, joined, ignored)) {
      return file;
    }
  }
  return std::nullopt;
}

const Attachment* Loading::attachment(const fs::path& folder, const std::string& name) const {
  const auto found = std::ranges::find(attachments_, name, &Attachment::name);
  return folder.empty() && found != attachments_.end() ? &*found : nullptr;
}

model::Shared<model::Patch> Loading::read_patch(const fs::path& file) {
  return formats::read_patch(formats::read_file(file), file.string(), references(folder_of(file)));
}

std::string Loading::adopt(AssetKind kind, const Attachment& sent) {
  check_readable(kind, sent);
  const Shelf shelf = shelf_of(kind);
  const fs::path given = sent.name.substr(sent.name.find_last_of("/\\") + 1);
  const std::string stem = is_safe_name(given.stem().string() + "-1000.scl") ? given.stem().string() : "sent";
  const bool keeps_extension = listed_name(shelf, given.string()) != given.string();
  const std::string extension = shelf == Shelf::tunings ? ""
                                : keeps_extension       ? given.extension().string()
                                                        : ".wav";

  for (int copy = 1;; ++copy) {
    const std::string numbered = copy == 1 ? stem : stem + "-" + std::to_string(copy);
    std::string name = full_name(kind, numbered);
    if (const auto taken = shelves_.find(shelf, name)) {
      if (formats::read_file(taken->path) == sent.bytes) return taken->name;
      continue;
    }
    const fs::path place = shelves_.place_for(shelf, name, extension);
    const auto rival = std::ranges::find_if(to_store_, [&](const auto& waiting) {
      return listed_name(shelf, waiting.first.string()) == listed_name(shelf, place.string());
    });
    if (rival == to_store_.end())
      to_store_.emplace(place, &sent);
    else if (rival->second->bytes != sent.bytes)
      continue;
    return name;
  }
}

}  // namespace carillon::library
