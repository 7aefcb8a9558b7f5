// One loading of a patch or a scene: follows the names in it to files beside it, to the files that were
// sent with it, or to the library.
#pragma once

#include <map>
#include <span>
#include <string>

#include "formats/scene_json.h"
#include "library/shelves.h"

namespace carillon::library {

class Loading {
 public:
  Loading(Shelves shelves, Reach reach, std::span<const Attachment> attachments = {})
      : shelves_(std::move(shelves)), reach_(reach), attachments_(attachments) {}

  /// A library name or, within reach, a file.
  NamedPatch patch(const std::string& name);
  model::Scene scene(const std::string& name, formats::Misfits misfits = formats::Misfits::refuse);

  /// For JSON that is in `folder`, or with an empty one for JSON that was sent. Valid while this object is.
  formats::References references(const std::filesystem::path& folder);

  /// Puts the attached tables and tunings that were named into the library. Call it once all has been read.
  void store_attachments() const;

 private:
  ShelvedFile locate(Shelf shelf, const std::string& name) const;
  std::optional<std::filesystem::path> beside(const std::filesystem::path& folder, std::string name) const;
  const Attachment* attachment(const std::filesystem::path& folder, const std::string& name) const;
  model::Shared<model::Patch> read_patch(const std::filesystem::path& file);
  std::string adopt(formats::AssetKind kind, const Attachment& sent);

  Shelves shelves_;
  Reach reach_;
  std::span<const Attachment> attachments_;
  std::map<std::string, model::Shared<model::Patch>> patches_;  ///< By name: many programs share a few.
  std::map<std::filesystem::path, const Attachment*> to_store_;
};

}  // namespace carillon::library
