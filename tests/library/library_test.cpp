#include "library/library.h"

#include <dlfcn.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <functional>

#include "dsp/wavetable.h"
#include "formats/bytes.h"
#include "formats/file.h"
#include "library/durable_file.h"
#include "model/patch_rows.h"
#include "model/refusal.h"

namespace {
std::function<void(int descriptor)> on_fsync;
}

/// Stands in front of the C library's, so that a test can see what is on the disk at each call.
extern "C" int fsync(int descriptor) {  // NOLINT(readability-inconsistent-declaration-parameter-name)
  if (on_fsync) on_fsync(descriptor);
  return reinterpret_cast<int (*)(int)>(dlsym(RTLD_NEXT, "fsync"))(descriptor);
}

namespace carillon::library {
namespace {

namespace fs = std::filesystem;
namespace patch = model::patch;
using formats::read_file;
using test::refuses;

std::string table_of(std::size_t frames) { return test::wav_of(test::sweep(2048, frames)); }

std::string patch_with_table(const std::string& name) {
  return R"({"voice": {"oscillator1": {"table": ")" + name + R"("}}})";
}

class LibraryTest : public testing::Test {
 protected:
  ~LibraryTest() override {
    std::error_code ignored;
    fs::remove_all(root, ignored);
  }

  static fs::path new_folder() {
    std::string name = fs::temp_directory_path() / "carillon-library-XXXXXX";
    return mkdtemp(name.data());
  }

  std::string put(const std::string& file, const std::string& bytes) const {
    write_durably(root / file, bytes);
    return root / file;
  }

  std::vector<std::string> names(Shelf shelf) const {
    std::vector<std::string> listed;
    for (const Entry& entry : library.list(shelf)) listed.push_back(entry.name);
    return listed;
  }

  float pan_of(const std::string& name, Reach reach = Reach::library) const {
    return library.load_patch(name, reach).patch->number(patch::top("pan"));
  }

  model::Scene scene_of(model::Shared<model::Patch> sound) const {
    model::Scene scene = library.default_scene();
    scene.part("main").load_patch(std::move(sound), "");
    return scene;
  }

  model::Scene scene_of(const std::string& json) const {
    return scene_of(library.receive_patch(json, "sent", Reach::library));
  }

  int table_frames(const model::Scene& scene, Reach reach = Reach::library,
                   const engine::Assets& loaded = {}) const {
    return library.load_assets(scene, loaded, reach).tables.begin()->second->frames();
  }

  fs::path root = new_folder();
  Library library{root / "factory", root / "user"};
};

using Names = std::vector<std::string>;

TEST_F(LibraryTest, TheUsersPatchHidesTheFactorysAndLeavesItUntouched) {
  const std::string factory = put("factory/patches/pad.json", R"({"pan": -1, "category": "pad"})");
  put("factory/patches/.pad.json", "hidden");
  put("factory/patches/notes.txt", "not a patch");
  ASSERT_EQ(names(Shelf::patches), Names{"pad"});
  EXPECT_TRUE(library.list(Shelf::patches)[0].factory);
  EXPECT_EQ(library.list(Shelf::patches)[0].category, "pad");

  library.save_patch("pad.json", library.receive_patch(R"({"pan": 1})", "sent", Reach::library));
  EXPECT_EQ(names(Shelf::patches), Names{"pad"});
  EXPECT_FALSE(library.list(Shelf::patches)[0].factory);
  EXPECT_EQ(pan_of("pad"), 1);
  EXPECT_EQ(pan_of(factory, Reach::any_file), -1);
}

TEST_F(LibraryTest, APatchIsFoundInAnyCaseAndByItsLastSegmentIfThatIsUnique) {
  put("factory/patches/bass/Sub.JSON", R"({"pan": 1})");
  EXPECT_EQ(library.load_patch("sub", Reach::library).name, "bass/Sub");
  EXPECT_EQ(pan_of("BASS/sub.json"), 1);
  EXPECT_TRUE(refuses([&] { pan_of("sup"); }, R"(no patch "sup" in the library; did you mean "Sub"?)",
                      ErrorCode::not_found));
  put("user/patches/lead/sub.json", "{}");
  EXPECT_TRUE(refuses([&] { pan_of("sub"); }, "give the whole name"));
}

TEST_F(LibraryTest, AnAccentMatchesInAnyCaseAndAsMacOsOrAnOldZipFileSpellsIt) {
  put("user/patches/Flu\u0308gel.json", R"({"pan": 1})");
  put("user/patches/Fl\xFBte.json", R"({"pan": -1})");
  EXPECT_EQ(pan_of("Flügel"), 1);
  EXPECT_EQ(pan_of("FLÜGEL"), 1);
  EXPECT_EQ(pan_of("Flûte"), -1);
  EXPECT_EQ(names(Shelf::patches), (std::vector<std::string>{"Flu\u0308gel", "Flûte"}));
}

TEST_F(LibraryTest, ABrokenPatchIsListedWithItsFault) {
  put("user/patches/bad.json", "{");
  EXPECT_TRUE(library.list(Shelf::patches).at(0).description.starts_with("Does not load: bad.json:1"));
}

TEST_F(LibraryTest, NothingIsSavedUnderANameThatCouldLeadElsewhere) {
  const model::Scene scene = library.default_scene();
  for (const std::string& name :
       Names{"", "..", "../x", "a/../../x", "/x", "a//b", "a/", ".x", "a\\b", "a\nb", "\xFF",
             std::string("a\0b", 3), std::string(129, 'x'), "a/b/c/d/e"}) {
    EXPECT_TRUE(refuses([&] { library.save_scene(name, scene); }, "cannot be a library name")) << name;
    EXPECT_TRUE(refuses([&] { library.import_table(name, table_of(1)); }, "cannot be a library name"))
        << name;
  }
  EXPECT_TRUE(fs::is_empty(root));
  EXPECT_EQ(library.save_scene("live/set 1/caf\xC3\xA9 v1.2", scene), "live/set 1/caf\xC3\xA9 v1.2");
  EXPECT_TRUE(library.load_scene("caf\xC3\xA9 v1.2", Reach::library) == scene);
}

TEST_F(LibraryTest, ANetworkClientReachesNoFileOutsideTheShelves) {
  const std::string outside = put("user/outside.json", R"({"pan": 1})");
  const std::string table = put("user/outside.wav", table_of(2));
  put("user/patches/climbs.json", patch_with_table("../outside.wav"));
  EXPECT_EQ(pan_of(outside, Reach::any_file), 1);

  for (const std::string& name :
       Names{outside, "../outside.json", (root / "user/patches/../outside.json").string()}) {
    EXPECT_THROW(pan_of(name), Error) << name;
    const std::string scene = R"({"blocks": [{"type": "poly_synth", "patch": ")" + name + R"("}]})";
    EXPECT_THROW(library.receive_scene(scene, "sent", Reach::library), Error) << name;
  }
  for (const std::string& name : Names{table, (root / "user/patches/../outside.wav").string()}) {
    EXPECT_TRUE(refuses([&] { table_frames(scene_of(patch_with_table(name))); }, "outside the library",
                        ErrorCode::denied));
  }
  EXPECT_THROW(table_frames(scene_of(library.load_patch("climbs", Reach::library).patch)), Error);
  EXPECT_EQ(table_frames(scene_of(library.load_patch("climbs", Reach::any_file).patch), Reach::any_file), 2);
}

TEST_F(LibraryTest, AFileIsLookedForBesideWhatNamesItAndThenInTheLibrary) {
  put("factory/tables/organ.wav", table_of(3));
  put("gig/sounds/lead.json", patch_with_table("organ.wav"));
  const std::string scene =
      put("gig/set.json", R"({"blocks": [{"type": "poly_synth", "patch": "sounds/lead.json"}]})");
  EXPECT_EQ(table_frames(library.load_scene(scene, Reach::any_file)), 3);
  put("gig/sounds/organ.wav", table_of(2));
  EXPECT_EQ(table_frames(library.load_scene(scene, Reach::any_file), Reach::any_file), 2);
}

TEST_F(LibraryTest, WhatIsLoadedIsSharedAndStaysWithinAnyReach) {
  const model::Scene scene = scene_of(patch_with_table(put("elsewhere.wav", table_of(2))));
  const engine::Assets loaded = library.load_assets(scene, {}, Reach::any_file);
  EXPECT_EQ(loaded.tables.size(), 1);
  fs::remove(root / "elsewhere.wav");
  EXPECT_TRUE(library.load_assets(scene, loaded, Reach::library) == loaded);
  EXPECT_TRUE(library.load_assets(library.default_scene(), loaded, Reach::library).tables.empty());
}

TEST_F(LibraryTest, AMissingTableCanBeReportedWhileTheRestLoads) {
  library.import_tuning("fifths", "Fifths\n1\n3/2\n");
  const auto scene =
      scene_of(R"({"tuning": {"scale": "fifths"}, "voice": {"oscillator1": {"table": "gone"}}})");
  Names failures;
  const auto assets = library.load_assets(scene, {}, Reach::library, &failures);
  EXPECT_EQ(failures, Names{R"(there is no table "gone" in the library)"});
  ASSERT_EQ(assets.tunings.size(), 1U);
  EXPECT_NEAR(assets.tunings.begin()->second->pitch[61].value_or(0), 67.01955, 1e-4);
}

TEST_F(LibraryTest, AnImportedTableKeepsItsFrameSizeAndReplacesTheLoadedOne) {
  EXPECT_EQ(library.import_table("Bank.WAV", table_of(2)).frames, 2);
  const model::Scene scene = scene_of(patch_with_table("bank"));
  const engine::Assets loaded = library.load_assets(scene, {}, Reach::library);
  const ImportedTable imported = library.import_table("Bank", table_of(2), 512);
  EXPECT_EQ(imported.reason, "as asked");
  EXPECT_EQ(table_frames(scene, Reach::library, without(loaded, imported.name)), 8);
}

TEST_F(LibraryTest, ABadImportLeavesTheOldFile) {
  library.import_tuning("just.scl", "Just\n1\n2/1\n");
  EXPECT_TRUE(refuses([&] { library.import_tuning("just", "Just\n1\ntwo\n"); }, "just.scl:3"));
  EXPECT_EQ(read_file(root / "user/tunings/just.scl"), "Just\n1\n2/1\n");
  EXPECT_THROW(library.import_table("t", "words"), Error);
  EXPECT_TRUE(names(Shelf::tables).empty());
}

TEST_F(LibraryTest, AnAttachedTableNeverReplacesAnotherOfItsName) {
  const auto send = [&](std::size_t frames) {
    const std::vector<Attachment> files{{"../waves/bank.wav", table_of(frames)},
                                        {"unnamed.wav", table_of(1)}};
    return scene_of(library.receive_patch(patch_with_table(files[0].name), "sent", Reach::library, files));
  };
  const model::Scene first = send(2);
  EXPECT_EQ(table_frames(send(3)), 3);
  EXPECT_EQ(table_frames(first), 2);
  EXPECT_TRUE(send(2) == first);
  EXPECT_EQ(names(Shelf::tables), (Names{"bank", "bank-2"}));
}

TEST_F(LibraryTest, ASceneThatIsRefusedStoresNoneOfItsAttachments) {
  const std::vector<Attachment> files{{"lead.json", patch_with_table("t.wav")}, {"t.wav", table_of(2)}};
  const std::string start = R"({"blocks": [{"type": "poly_synth", "patch": "lead.json"}])";
  EXPECT_THROW(
      library.receive_scene(start + R"(, "routes": [{"part": "none"}]})", "sent", Reach::library, files),
      Error);
  EXPECT_TRUE(fs::is_empty(root));
  EXPECT_EQ(table_frames(library.receive_scene(start + "}", "sent", Reach::library, files)), 2);
}

TEST_F(LibraryTest, AFileOfANewerFormatIsNotOverwritten) {
  const std::string file = put("user/scenes/set.json", R"({"format": 2})");
  EXPECT_TRUE(refuses([&] { library.save_scene("set", library.default_scene()); }, "newer version"));
  EXPECT_EQ(read_file(file), R"({"format": 2})");
}

TEST_F(LibraryTest, TheDefaultSceneIsTheFactorysOrElseAPlainOne) {
  put("user/scenes/default.json", "broken");
  EXPECT_EQ(library.default_scene().blocks.size(), 2U);
  put("factory/scenes/default.json", R"({"blocks": [{"type": "poly_synth", "name": "main"}]})");
  EXPECT_EQ(library.default_scene().blocks.size(), 1U);
}

TEST_F(LibraryTest, ASaveSyncsTheNewBytesBeforeTheRenameAndTheFolderAfter) {
  const std::string file = put("state.json", "old");
  Names seen;
  on_fsync = [&](int descriptor) {
    const fs::path synced = "/proc/self/fd/" + std::to_string(descriptor);
    seen.push_back((fs::is_directory(synced) ? "folder" : read_file(synced)) + " while the file is " +
                   read_file(file));
  };
  write_durably(file, "new");
  on_fsync = nullptr;
  EXPECT_EQ(seen, (Names{"new while the file is old", "folder while the file is new"}));
}

TEST_F(LibraryTest, ASaveThatRunsOutOfRoomIsReportedAndLeavesOnlyTheOldFile) {
  const std::string file = put("state.json", "old");
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit tight{100, before.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  const auto outcome = refuses([&] { write_durably(file, std::string(200, 'x')); },
                               "state.json: cannot save it", ErrorCode::io);
  setrlimit(RLIMIT_FSIZE, &before);
  EXPECT_TRUE(outcome);
  EXPECT_EQ(read_file(file), "old");
  EXPECT_EQ(std::distance(fs::directory_iterator(root), {}), 1);
}

}  // namespace
}  // namespace carillon::library
