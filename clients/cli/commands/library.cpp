// Patches, scenes, wavetables and tunings: the server's library, and local files on their way to it.
#include <algorithm>
#include <filesystem>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/input.h"
#include "cli/json.h"
#include "cli/output.h"

namespace carillon::cli {
namespace {

namespace fs = std::filesystem;

/// A name that can only be meant as a file counts as one, so that its error is about the file.
bool is_local_file(const std::string& name) {
  std::error_code unknown;
  return name == "-" || name.starts_with('/') || name.starts_with("./") || name.starts_with("../") ||
         (fs::exists(name, unknown) && !fs::is_directory(name, unknown));
}

/// Adds to `upload` each file that `source` names and that lies in `folder`, and what those name in turn.
/// The server looks for the others in its library.
void attach_named_files(Client& client, v1::Shelf shelf, const v1::Document& source, const fs::path& folder,
                        v1::Document& upload) {
  v1::Request request;
  request.mutable_list_named_files()->set_shelf(shelf);
  *request.mutable_list_named_files()->mutable_document() = source;
  v1::Document named = client.ask(std::move(request)).document();
  for (v1::File& file : *named.mutable_files()) {
    const fs::path local = folder / file.name();
    std::error_code unknown;
    if (!fs::is_regular_file(local, unknown)) continue;
    file.set_data(read_file(local));
    if (const auto twin = std::ranges::find(upload.files(), file.name(), &v1::File::name);
        twin != upload.files().end()) {
      if (twin->data() == file.data()) continue;
      throw Failure(upload.name() + " leads to two different files named " + quote(file.name()) +
                    "; rename one");
    }
    *upload.add_files() = file;
    if (upload.ByteSizeLong() > kMaxUploadBytes) {
      throw Failure(upload.name() +
                    " and the files that it names are over 32 MiB together; import some first");
    }
    if (file.shelf() == v1::SHELF_PATCHES) {
      v1::Document patch;
      patch.set_name(file.name());
      patch.set_json(file.data());
      attach_named_files(client, v1::SHELF_PATCHES, patch, local.parent_path(), upload);
    }
  }
}

v1::Document document_named(Client& client, v1::Shelf shelf, const std::string& name_or_file) {
  v1::Document document;
  document.set_name(display_name(name_or_file));
  if (is_local_file(name_or_file)) {
    document.set_json(read_file(name_or_file));
    attach_named_files(client, shelf, v1::Document(document), fs::path(name_or_file).parent_path(), document);
  }
  return document;
}

void load_patch(Client& client, const Arguments& arguments, v1::Commit& commit) {
  v1::LoadPatch& load = *commit.add_changes()->mutable_load_patch();
  load.set_part(arguments.text("--part"));
  *load.mutable_patch() = patch_named(client, arguments.file("NAME-OR-FILE"));
}

void load_scene(Client& client, const Arguments& arguments, v1::Commit& commit) {
  *commit.add_changes()->mutable_load_scene() =
      document_named(client, v1::SHELF_SCENES, arguments.file("NAME-OR-FILE"));
}

template <v1::Shelf kShelf>
void list(Client& client, const Arguments& arguments) {
  v1::Request request;
  request.mutable_list_library()->set_shelf(kShelf);
  const v1::Library library = client.ask(request).library();
  if (arguments.json()) return print_json(json_array_of(library.entries()));
  std::vector<Row> rows{kShelf == v1::SHELF_PATCHES ? Row{"NAME", "FROM", "CATEGORY", "ABOUT"}
                                                    : Row{"NAME", "FROM"}};
  for (const v1::LibraryEntry& entry : library.entries()) {
    rows.push_back(
        {entry.name(), entry.factory() ? "factory" : "user", entry.category(), entry.description()});
  }
  print_table(rows);
}

void store(Client& client, const Arguments& arguments, v1::Request request) {
  const v1::Stored stored = client.ask(std::move(request)).stored();
  if (arguments.json()) return print_json(to_json(stored));
  if (stored.frames() == 0) return print_line(stored.name());
  print_line(stored.name() + ": " + count_of(stored.frames(), "frame") + " of " +
             count_of(stored.frame_size(), "sample") + ", " + stored.frame_size_reason());
}

template <v1::Shelf kShelf>
void save(Client& client, const Arguments& arguments) {
  v1::Request request;
  request.mutable_save()->set_shelf(kShelf);
  request.mutable_save()->set_name(arguments.text("NAME"));
  request.mutable_save()->set_part(arguments.text("--part"));
  store(client, arguments, std::move(request));
}

template <v1::Shelf kShelf>
void dump(Client& client, const Arguments& arguments) {
  v1::Request request;
  request.mutable_dump()->set_shelf(kShelf);
  request.mutable_dump()->set_part(arguments.text("--part"));
  const std::string json = client.ask(request).document().json();
  json.ends_with('\n') ? print(json) : print_line(json);
}

template <v1::Shelf kShelf>
void import_file(Client& client, const Arguments& arguments) {
  const fs::path local = arguments.text("FILE");
  if (local == "-" && !arguments.has("--name"))
    throw WrongUsage("what comes from standard input needs a --name");
  fs::path name = arguments.has("--name") ? fs::path(arguments.text("--name")) : local.filename();
  if (name.extension() != local.extension()) name += local.extension();

  v1::Request request;
  v1::Import& import = *request.mutable_import_file();
  if (arguments.has("--frame-size")) import.set_frame_size(arguments.id("--frame-size"));
  import.mutable_file()->set_shelf(kShelf);
  import.mutable_file()->set_name(name);
  import.mutable_file()->set_data(read_file(arguments.file("FILE")));
  store(client, arguments, std::move(request));
}

}  // namespace

v1::Document patch_named(Client& client, const std::string& name_or_file) {
  return document_named(client, v1::SHELF_PATCHES, name_or_file);
}

std::vector<Command> library_commands() {
  const Argument part{"[--part PART]", "The first part if left out", Hint::part};
  const Argument name{"[--name NAME]", "Its name in the library; the file's if left out"};
  const std::string source = "A name in the library, a local file, or - for standard input";
  const std::string target = "It replaces any of the user's own with that name";
  return {
      {"patch list", "List the patches in the library", {}, list<v1::SHELF_PATCHES>},
      {"patch load",
       "Load a patch; sounding notes finish with the old one",
       {{"NAME-OR-FILE", source, Hint::patch}, part},
       nullptr,
       load_patch},
      {"patch save",
       "Save a part's patch in the library",
       {{"NAME", target, Hint::patch}, part},
       save<v1::SHELF_PATCHES>},
      {"patch dump", "Print a part's patch as JSON", {part}, dump<v1::SHELF_PATCHES>},
      {"scene list", "List the scenes in the library", {}, list<v1::SHELF_SCENES>},
      {"scene load",
       "Load a scene; parts that stay the same play on",
       {{"NAME-OR-FILE", source, Hint::scene}},
       nullptr,
       load_scene},
      {"scene save",
       "Save the scene in the library",
       {{"NAME", target, Hint::scene}},
       save<v1::SHELF_SCENES>},
      {"scene dump", "Print the scene as JSON", {}, dump<v1::SHELF_SCENES>},
      {"table list", "List the wavetables in the library", {}, list<v1::SHELF_TABLES>},
      {"table import",
       "Put a wavetable into the library",
       {{"FILE", "WAV, AIFF, FLAC or .wt", Hint::file},
        name,
        {"[--frame-size N]", "Samples in a frame; found out if left out"}},
       import_file<v1::SHELF_TABLES>},
      {"tuning list", "List the tunings in the library", {}, list<v1::SHELF_TUNINGS>},
      {"tuning import",
       "Put a Scala scale or keyboard map into the library",
       {{"FILE", ".scl or .kbm", Hint::file}, name},
       import_file<v1::SHELF_TUNINGS>},
  };
}

}  // namespace carillon::cli
