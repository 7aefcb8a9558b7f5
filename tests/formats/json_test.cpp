#include "formats/file.h"
#include "formats/scene_json.h"
#include "model/patch_rows.h"
#include "model/path.h"
#include "model/refusal.h"

namespace carillon::formats {
namespace {

namespace patch = model::patch;
using test::refuses;

testing::AssertionResult patch_is_refused(const std::string& json, const std::string& words) {
  return refuses([&] { read_patch(json, "p.json"); }, words);
}

/// A part and an output on line 1, and then `rest`.
model::Scene scene_with(const std::string& rest, const References& references = {}) {
  return read_scene(
      R"({"blocks": [{"type": "poly_synth", "name": "lead"}, {"type": "output", "name": "out"}],)"
      "\n" +
          rest + "}",
      "s.json", references);
}

TEST(PatchJson, TheBenchmarkPatchesLoadAsTheyAre) {
  const auto analog = read_patch(read_file("tests/bench/analog.json"), "analog");
  EXPECT_EQ(analog.label(patch::oscillator(1, "waveform")), "square");
  EXPECT_EQ(analog.label(patch::lfo_destination(1, "target")), "filter_cutoff");
  EXPECT_EQ(analog.number(patch::lfo_destination(1, "depth")), 500);
  const auto wavetable = read_patch(read_file("tests/bench/wavetable.json"), "wavetable");
  EXPECT_EQ(wavetable.text(patch::oscillator(0, "table")), "harmonics-64.wav");
  EXPECT_EQ(wavetable.number(patch::oscillator(0, "unison/voices")), 8);
}

TEST(PatchJson, LoadsTheSameInAnyEncodingAndWithAnyLineEnds) {
  const std::string latin = "// warm\r\n{\"description\": \"caf\xE9\", /* loud */\r\n\"level\": -3}\r\n";
  std::string little;
  std::string big;
  for (const char letter : latin) {
    little += {letter, '\0'};
    big += {'\0', letter};
  }
  const std::string utf8 = "// warm\r{\"description\": \"caf\xC3\xA9\",\r\"level\": -3}";
  for (const std::string& bytes : {latin, little, big, "\xFF\xFE" + little, "\xFE\xFF" + big, utf8,
                                   "\xEF\xBB\xBF" + utf8, latin + "\x1A"}) {
    const auto loaded = read_patch(bytes, "p.json");
    EXPECT_EQ(loaded.text(patch::top("description")), "caf\xC3\xA9");
    EXPECT_EQ(loaded.number(patch::top("level")), -3);
  }
}

TEST(PatchJson, AnotherCodePageDoesInACommentButNotInText) {
  const std::string gbk = "\xB8\xD6\xC7\xD9";
  EXPECT_EQ(read_patch("{/*" + gbk + "*/\"level\": -3}", "p.json").number(patch::top("level")), -3);
  EXPECT_TRUE(patch_is_refused("{\n\"description\": \"" + gbk + "\"}", "p.json:2: the text is in neither"));
  EXPECT_TRUE(patch_is_refused("{\"" + gbk + "\": 1}", "save the file as UTF-8"));
}

TEST(PatchJson, AnErrorNamesFileLineKeyAndCause) {
  EXPECT_TRUE(patch_is_refused("{\"voice\": {\n\"filter\": {\n\"cutoff\": 30000\n}}}",
                               "p.json:3: voice/filter/cutoff: 30000 is outside the range 20 to 20000 Hz"));
  EXPECT_TRUE(patch_is_refused("{\"voice\": {\"filter\":\n{\"cutof\": 300}}}",
                               R"(p.json:2: voice/filter: unknown key "cutof"; did you mean "cutoff"?)"));
  EXPECT_TRUE(patch_is_refused(R"({"voice": {"lfo": {"destinations": [{}, {"depth": true}]}}})",
                               "voice/lfo/destinations/2/depth: expected a number, not true or false"));
  EXPECT_TRUE(
      patch_is_refused(R"({"voice": {"mseg1": {"points": [[1, 0], [0, 1]]}}})", "points: point 2: the time"));
  EXPECT_TRUE(
      patch_is_refused(R"({"voice": {"lfo": {"destinations": [{}, {}, {}, {}, {}]}}})", "at most 4 items"));
  EXPECT_TRUE(patch_is_refused(R"({"level": null})", "level: expected a number, not null"));
  EXPECT_TRUE(patch_is_refused(R"({"blocks": []})", "this is a scene, not a patch"));
}

TEST(PatchJson, WhatIsNotSoundJsonIsRefusedWithItsLine) {
  EXPECT_TRUE(patch_is_refused(" \n", "p.json: the file is empty"));
  EXPECT_TRUE(patch_is_refused(std::string("RIFF\0\1\2", 7), "not a text file"));
  EXPECT_TRUE(patch_is_refused("{\"pan\": 0,\n\"pan\": 1}", R"(p.json:2: the key "pan" is there twice)"));
  EXPECT_TRUE(patch_is_refused("{\"pan\": 0,\n}", "p.json:2: this is not valid JSON: a comma before"));
  EXPECT_TRUE(patch_is_refused("{\"pan\": 0\n\"level\": 0}", "is a comma missing?"));
  EXPECT_TRUE(patch_is_refused("{\"pan\": 0", "ends too soon"));
  EXPECT_TRUE(patch_is_refused("{\"pan\": 1e999}", "too large"));
  EXPECT_TRUE(patch_is_refused("{\"pan\": NaN}", "not valid JSON: expected a finite number"));
  EXPECT_TRUE(patch_is_refused(R"({"tuning": {"scale": "C:\scales"}})", "write / in a path"));
  EXPECT_TRUE(patch_is_refused(R"({"category": "a\u0000"})", "category: the text holds a zero byte"));
  EXPECT_TRUE(patch_is_refused("[]", "expected an object, not a list"));
  EXPECT_TRUE(patch_is_refused(std::string(100'000, '['), "nest at most 32 deep"));
  EXPECT_TRUE(patch_is_refused(std::string(kMaxFileBytes + 1, ' '), "larger than 32 MiB"));
}

TEST(PatchJson, ANewerFormatIsRefusedForThatAndNotForItsKeys) {
  EXPECT_TRUE(patch_is_refused(R"({"future": 1, "format": 2})", "format: 2 is newer than 1"));
}

TEST(PatchJson, SavingShowsTheSectionsInUseAndNoOthers) {
  const std::string text = write_patch(read_patch(R"({"voice": {"lfo2": {"enabled": true},
      "mseg1": {"points": [[0, 0], [0.1, 1, 0.5]]}, "matrix": [{}, {"depth": 2}]}})",
                                                  "p.json"));
  for (const char* shown : {"\"format\": 1,", "\"cutoff\": 8000", "\"attack\": 0.01,", "\"lfo2\"",
                            "[[0, 0], [0.1, 1, 0.5]]", R"("matrix": [{}, { "depth": 2 }])"}) {
    EXPECT_NE(text.find(shown), std::string::npos) << shown << " is not in " << text;
  }
  for (const char* left_out : {"lfo3", "\"fm\"", "oscillator2", "destinations", "tuning"}) {
    EXPECT_EQ(text.find(left_out), std::string::npos) << left_out;
  }
}

TEST(SceneJson, TheExampleLoadsAsItIs) {
  const auto scene = read_scene(read_file("tests/formats/example-scene.json"), "example");
  EXPECT_EQ(get(scene, resolve(scene, "/part/main_synth/polyphony/max_voices")), model::Value(8.0));
  EXPECT_EQ(path_of(scene, resolve(scene, "/macro/MASTER_CUTOFF")), "/fx/master_filter/cutoff");
  EXPECT_EQ(scene.connections->size(), 6U);
  EXPECT_EQ(*scene.routes, (std::vector<model::Route>{{.id = 1, .part = "main_synth"}}));
}

TEST(SceneJson, AnEmptyListOfRoutesStaysEmpty) {
  EXPECT_TRUE(read_scene(write_scene(scene_with(R"("routes": [])")), "saved").routes->empty());
}

TEST(SceneJson, ItemsWithNoIdCountOnFromTheHighest) {
  const auto routes = *scene_with(R"("routes": [{"part": "lead"}, {"id": 7, "part": "lead"}])").routes;
  EXPECT_EQ(routes[0].id, 8U);
  EXPECT_EQ(routes[1].id, 7U);
}

TEST(SceneJson, ABareBlockConnectsBothChannels) {
  using List = std::vector<model::Connection>;
  EXPECT_EQ(*scene_with(R"("connections": [{"from": "lead", "to": 1}])").connections,
            (List{{{0, 0}, {1, 0}}, {{0, 1}, {1, 1}}}));
  EXPECT_EQ(*scene_with(R"("connections": [{"from": ["lead", 1], "to": "out"}])").connections,
            (List{{{0, 1}, {1, 0}}, {{0, 1}, {1, 1}}}));
}

TEST(SceneJson, APartsConfigOverridesThePatchThatItNames) {
  const References library{[](const std::string& name) -> model::Shared<model::Patch> {
    return read_patch(R"({"pan": 1, "polyphony": {"max_voices": 4, "glide": 1}})", name);
  }};
  const auto scene = read_scene(R"({"blocks": [{"type": "POLY_SYNTH", "name": "a", "config": {"voices": 2},
                                                "patch": "bass", "programs": false}]})",
                                "s.json", library);
  const model::Block& part = scene.part("a");
  EXPECT_EQ(part.patch_name, "bass");
  EXPECT_FALSE(part.follows_programs);
  EXPECT_EQ(part.settings->number(patch::polyphony("max_voices")), 2);
  EXPECT_EQ(part.settings->number(patch::polyphony("glide")), 1);
}

TEST(SceneJson, AFaultOfTheWholeIsBlamedOnTheItemThatBringsIt) {
  const auto is_refused = [](const std::string& rest, const std::string& words) {
    return refuses([&] { scene_with(rest); }, words);
  };
  EXPECT_TRUE(
      is_refused("\"routes\": [{\"part\": \"lead\"},\n{\"part\": \"laed\"}]", "s.json:3: routes/2: "));
  EXPECT_TRUE(is_refused(R"("routes": [{"part": "lead", "channel": 17}])",
                         "routes/1/channel: expected a whole number from 0 to 16"));
  EXPECT_TRUE(is_refused(R"("routes": [{"id": 1, "part": "lead"}, {"id": 1, "part": "lead"}])", "same id"));
  EXPECT_TRUE(is_refused(R"("connections": [{"from": 0, "to": 1}, {"from": 1, "to": 0}])",
                         "connections/2: no connection"));
  EXPECT_TRUE(is_refused(R"("connections": [{"from": "laed", "to": 1}])", R"(did you mean "lead"?)"));
  EXPECT_TRUE(is_refused(R"("cc_maps": [{"cc": 1, "path": "/tempi"}])", R"(did you mean "/tempo"?)"));
  EXPECT_TRUE(is_refused(R"("programs": [{"program": 1, "patch": {}}, {"program": 1, "patch": {}}])",
                         "programs/2: "));
  EXPECT_TRUE(
      is_refused(R"("parameter_bindings": {"m": {"block": 0, "param": "pam"}})", "parameter_bindings/m: "));
  EXPECT_TRUE(is_refused(R"("route": [])", R"(did you mean "routes"?)"));
  EXPECT_TRUE(refuses([] { read_scene(R"({"voice": {}})", "s.json"); }, "this is a patch, not a scene"));
}

TEST(File, SaysWhyItCannotBeRead) {
  EXPECT_TRUE(
      refuses([] { read_file("tests/none"); }, "tests/none: there is no such file", ErrorCode::not_found));
  EXPECT_TRUE(refuses([] { read_file("tests"); }, "a folder"));
  EXPECT_TRUE(refuses([] { read_file("/dev/zero", 100); }, "larger than 100 bytes", ErrorCode::limit));
}

}  // namespace
}  // namespace carillon::formats
