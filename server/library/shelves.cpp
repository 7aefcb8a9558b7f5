#include "library/shelves.h"

#include <algorithm>
#include <array>
#include <map>

#include "formats/file.h"
#include "model/spelling.h"
#include "text/unicode.h"

namespace carillon::library {
namespace {

namespace fs = std::filesystem;

struct Layout {
  std::string folder;
  std::string noun;
  std::vector<std::string_view> extensions;
};

constexpr std::array kShelves{Shelf::patches, Shelf::scenes, Shelf::tables, Shelf::tunings};

const Layout& layout_of(Shelf shelf) {
  static const std::array<Layout, kShelves.size()> layouts{{
      {"patches", "patch", {".json"}},
      {"scenes", "scene", {".json"}},
      {"tables", "table", {".wav", ".wt", ".flac", ".aiff", ".aif", ".aifc"}},
      {"tunings", "tuning", {".scl", ".kbm"}},
  }};
  return layouts.at(static_cast<std::size_t>(shelf));
}

bool belongs_on(Shelf shelf, const fs::path& file) {
  return std::ranges::any_of(layout_of(shelf).extensions, [&](std::string_view extension) {
    return formats::has_extension(file, extension);
  });
}

/// Sorted, so that the same one of two files with one name always wins. What cannot be read is left out.
std::vector<fs::path> files_in(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  constexpr auto kOptions =
      fs::directory_options::skip_permission_denied | fs::directory_options::follow_directory_symlink;
  for (fs::recursive_directory_iterator entry(folder, kOptions, error), end; entry != end;
       entry.increment(error)) {
    const bool hidden = entry->path().filename().string().starts_with('.');
    if (hidden || entry.depth() + 1 >= kMaxNameSegments) entry.disable_recursion_pending();
    if (!hidden && entry->is_regular_file(error)) files.push_back(entry->path());
  }
  std::ranges::sort(files);
  return files;
}

std::string_view last_segment(std::string_view name) { return name.substr(name.rfind('/') + 1); }

fs::path made_absolute(fs::path folder) {
  return folder.empty() ? std::move(folder) : fs::absolute(folder).lexically_normal();
}

}  // namespace

Shelves::Shelves(fs::path factory, fs::path user)
    : factory_(made_absolute(std::move(factory))), user_(made_absolute(std::move(user))) {}

std::vector<ShelvedFile> Shelves::list(Shelf shelf) const {
  std::map<std::string, ShelvedFile> by_name;
  for (const fs::path* root : {&user_, &factory_}) {
    if (root->empty()) continue;
    const fs::path folder = *root / layout_of(shelf).folder;
    for (const fs::path& file : files_in(folder)) {
      const std::string name =
          listed_name(shelf, text::to_utf8(file.string().substr(folder.string().size() + 1)));
      if (belongs_on(shelf, file)) by_name.emplace(name, ShelvedFile{name, file, root == &factory_});
    }
  }
  std::vector<ShelvedFile> files;
  files.reserve(by_name.size());
  for (auto& [name, file] : by_name) files.push_back(std::move(file));
  return files;
}

std::optional<ShelvedFile> Shelves::find(Shelf shelf, const std::string& name) const {
  const std::string wanted = listed_name(shelf, name);
  const auto files = list(shelf);
  if (const auto exact = std::ranges::find(files, wanted, &ShelvedFile::name); exact != files.end())
    return *exact;
  const std::string folded = text::folded(wanted);
  for (const bool whole : {true, false}) {
    const ShelvedFile* found = nullptr;
    for (const ShelvedFile& file : files) {
      if (folded != text::folded(whole ? file.name : last_segment(file.name))) continue;
      if (found != nullptr) {
        throw Error(ErrorCode::conflict, model::quote(name) + " could be " + model::quote(found->name) +
                                             " or " + model::quote(file.name) + "; give the whole name");
      }
      found = &file;
    }
    if (found != nullptr) return *found;
  }
  return std::nullopt;
}

Error Shelves::missing(Shelf shelf, const std::string& name) const {
  std::vector<std::string> known;
  for (const ShelvedFile& file : list(shelf)) {
    known.push_back(file.name);
    known.emplace_back(last_segment(file.name));
  }
  return {ErrorCode::not_found, "there is no " + layout_of(shelf).noun + " " + model::quote(name) +
                                    " in the library" + model::did_you_mean(listed_name(shelf, name), known)};
}

fs::path Shelves::place_for(Shelf shelf, const std::string& name, std::string_view extension) const {
  if (!is_safe_name(name)) {
    throw Error(ErrorCode::invalid,
                model::quote(name) + " cannot be a library name: it has up to " +
                    std::to_string(kMaxNameBytes) + " bytes in up to " + std::to_string(kMaxNameSegments) +
                    R"( segments, none empty or starting with a dot, and none of \ : * ? " < > |)");
  }
  if (user_.empty()) throw Error(ErrorCode::unavailable, "there is no state folder to save in");
  for (const ShelvedFile& file : list(shelf)) {
    if (!file.factory && file.name == name) return file.path;
  }
  return user_ / layout_of(shelf).folder / (name + std::string(extension));
}

bool Shelves::reaches(const fs::path& file, Reach reach) const {
  if (reach == Reach::any_file) return true;
  // The shelves only: the state folder holds secrets too. A path with .. could climb out of a linked folder.
  if (file != file.lexically_normal()) return false;
  return std::ranges::any_of(kShelves, [&](Shelf shelf) {
    const auto holds = [&](const fs::path& root) {
      return !root.empty() && file.string().starts_with((root / layout_of(shelf).folder / "").string());
    };
    return holds(user_) || holds(factory_);
  });
}

bool is_safe_name(std::string_view name) {
  const auto special = [](unsigned char letter) {
    return letter < ' ' || letter == 0x7F ||
           std::string_view("\\:*?\"<>|").find(letter) != std::string_view::npos;
  };
  const std::string framed = "/" + std::string(name) + "/";
  return name.size() <= kMaxNameBytes && model::is_utf8(name) && std::ranges::none_of(name, special) &&
         std::ranges::count(name, '/') < kMaxNameSegments && framed.find("//") == std::string::npos &&
         framed.find("/.") == std::string::npos;
}

std::string listed_name(Shelf shelf, const std::string& file_name) {
  if (shelf == Shelf::tunings || !belongs_on(shelf, file_name)) return file_name;
  return file_name.substr(0, file_name.rfind('.'));
}

Shelf shelf_of(formats::AssetKind kind) {
  return kind == formats::AssetKind::table ? Shelf::tables : Shelf::tunings;
}

std::string full_name(formats::AssetKind kind, const std::string& name) {
  if (kind == formats::AssetKind::table || belongs_on(Shelf::tunings, name)) return name;
  return name + (kind == formats::AssetKind::scale ? ".scl" : ".kbm");
}

}  // namespace carillon::library
