// The files behind the library's names. A name is only ever compared with a listing, never joined to a
// folder for reading, so no name leads outside.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/scene_json.h"
#include "library/library.h"
#include "model/error.h"

namespace carillon::library {

inline constexpr std::size_t kMaxNameBytes = 128;
inline constexpr int kMaxNameSegments = 4;

struct ShelvedFile {
  std::string name;
  std::filesystem::path path;
  bool factory = false;
};

class Shelves {
 public:
  Shelves(std::filesystem::path factory, std::filesystem::path user);

  /// Sorted by name, each name once.
  std::vector<ShelvedFile> list(Shelf shelf) const;

  /// By its whole name, else in any letter case, else by its last segment. The extension may be given.
  /// Throws if that leaves more than one.
  std::optional<ShelvedFile> find(Shelf shelf, const std::string& name) const;
  /// Why find() found nothing, with the nearest name.
  Error missing(Shelf shelf, const std::string& name) const;

  /// Where the user's file of that name is, or would go with this extension. Throws if the name is not safe.
  std::filesystem::path place_for(Shelf shelf, const std::string& name, std::string_view extension) const;

  bool reaches(const std::filesystem::path& file, Reach reach) const;

 private:
  std::filesystem::path factory_;
  std::filesystem::path user_;
};

/// Whether a file may be saved under the name, on any file system and to no surprise.
bool is_safe_name(std::string_view name);

/// The name that list() shows for a file name: less its extension, but for a tuning.
std::string listed_name(Shelf shelf, const std::string& file_name);

Shelf shelf_of(formats::AssetKind kind);
/// A tuning's name with the extension of its kind; a table's as it is.
std::string full_name(formats::AssetKind kind, const std::string& name);

}  // namespace carillon::library
