#include "control/commands.h"
#include "control/core.h"
#include "control/limits.h"
#include "control/messages.h"
#include "formats/scene_json.h"
#include "io/log.h"

namespace carillon::control::commands {
namespace {

library::Shelf shelf_of(v1::Shelf shelf) {
  switch (shelf) {
    case v1::SHELF_PATCHES: return library::Shelf::patches;
    case v1::SHELF_SCENES: return library::Shelf::scenes;
    case v1::SHELF_TABLES: return library::Shelf::tables;
    case v1::SHELF_TUNINGS: return library::Shelf::tunings;
    default: throw invalid("the shelf must be patches, scenes, tables or tunings");
  }
}

bool is_patch(v1::Shelf shelf) {
  if (shelf != v1::SHELF_PATCHES && shelf != v1::SHELF_SCENES) {
    throw invalid("the shelf must be patches or scenes");
  }
  return shelf == v1::SHELF_PATCHES;
}

}  // namespace

void list_library(Core& core, const CallPointer& call) {
  load_then(core, call,
            [&library = core.library, &reply = call->reply,
             shelf = shelf_of(call->request.list_library().shelf())] {
              v1::Library& listing = *reply.mutable_library();
              for (const library::Entry& entry : library.list(shelf)) {
                v1::LibraryEntry& out = *listing.add_entries();
                out.set_name(as_utf8(entry.name));
                out.set_factory(entry.factory);
                out.set_category(entry.category);
                out.set_description(entry.description);
              }
            });
}

void save(Core& core, const CallPointer& call) {
  load_then(core, call, [&library = core.library, &call = *call, scene = core.live.scene()] {
    const v1::Save& request = call.request.save();
    const std::string name =
        is_patch(request.shelf())
            ? library.save_patch(request.name(), *part_or_first(scene, request.part()).settings)
            : library.save_scene(request.name(), scene);
    call.reply.mutable_stored()->set_name(name);
  });
}

void dump(Core& core, const CallPointer& call) {
  load_then(core, call, [&call = *call, scene = core.live.scene()] {
    const v1::Dump& request = call.request.dump();
    v1::Document& document = *call.reply.mutable_document();
    if (is_patch(request.shelf())) {
      const model::Block& part = part_or_first(scene, request.part());
      document.set_name(as_utf8(part.patch_name));
      document.set_json(formats::write_patch(*part.settings));
    } else {
      document.set_json(formats::write_scene(scene));
    }
  });
}

void import_file(Core& core, const CallPointer& call) {
  const v1::File& file = call->request.import_file().file();
  check_upload_size(file.data().size());
  if (file.shelf() != v1::SHELF_TABLES && file.shelf() != v1::SHELF_TUNINGS) {
    throw invalid("the shelf must be tables or tunings");
  }
  const auto assets = std::make_shared<engine::Assets>(core.live.assets());
  load_then(
      core, call,
      [&library = core.library, &call = *call, &file, assets, scene = core.live.scene()] {
        v1::Stored& stored = *call.reply.mutable_stored();
        if (file.shelf() == v1::SHELF_TABLES) {
          const auto frame_size = static_cast<int>(call.request.import_file().frame_size());
          const library::ImportedTable table = library.import_table(file.name(), file.data(), frame_size);
          stored.set_name(table.name);
          stored.set_frame_size(table.frame_size);
          stored.set_frames(table.frames);
          stored.set_frame_size_reason(table.reason);
        } else {
          stored.set_name(library.import_tuning(file.name(), file.data()));
        }
        // The scene may be playing the file that this one replaces, or be waiting for it.
        std::vector<std::string> failures;
        *assets = library.load_assets(scene, library::without(*assets, stored.name()),
                                      library::Reach::any_file, &failures);
        for (const std::string& failure : failures) io::log::warn(failure);
      },
      [&core, assets] { core.live.refresh(*assets); });
}

void export_file(Core& core, const CallPointer& call) {
  load_then(core, call, [&library = core.library, &call = *call] {
    const v1::Export& request = call.request.export_file();
    library::Attachment found = library.export_file(shelf_of(request.shelf()), request.name());
    v1::File& file = *call.reply.mutable_file();
    file.set_shelf(request.shelf());
    file.set_name(as_utf8(found.name));
    file.set_data(std::move(found.bytes));
  });
}

void list_named_files(Core& core, const CallPointer& call) {
  load_then(core, call, [&call = *call] {
    const v1::ListNamedFiles& request = call.request.list_named_files();
    std::set<std::pair<v1::Shelf, std::string>> named;
    const formats::References references{
        [&](const std::string& name) {
          named.emplace(v1::SHELF_PATCHES, name);
          return model::Shared<model::Patch>(model::Patch(model::patch_table()));
        },
        [&](formats::AssetKind kind, const std::string& name) {
          named.emplace(kind == formats::AssetKind::table ? v1::SHELF_TABLES : v1::SHELF_TUNINGS, name);
          return name;
        }};
    const v1::Document& document = request.document();
    const std::string origin = upload_name(document.name());
    if (is_patch(request.shelf())) {
      formats::read_patch(document.json(), origin, references);
    } else {
      formats::read_scene(document.json(), origin, references);
    }
    v1::Document& result = *call.reply.mutable_document();
    for (const auto& [shelf, name] : named) {
      v1::File& file = *result.add_files();
      file.set_shelf(shelf);
      file.set_name(name);
    }
  });
}

}  // namespace carillon::control::commands
