// What users have saved and scripted must go on working. The files in format-1/ may be added to, never
// changed.
#include <gmock/gmock.h>

#include <cstdlib>
#include <fstream>
#include <set>
#include <sstream>

#include "formats/config.h"
#include "formats/file.h"
#include "formats/json.h"
#include "formats/scene_json.h"
#include "model/number_text.h"

namespace carillon::formats {
namespace {

std::string stored_path(const std::string& name) { return "tests/formats/format-1/" + name; }
std::string stored(const std::string& name) { return read_file(stored_path(name)); }

/// `now` may have gained keys, as parameters are added.
void expect_all_of(const Json& then, const Json& now, const std::string& path) {
  ASSERT_EQ(then.type, now.type) << path;
  EXPECT_EQ(then.number, now.number) << path;
  EXPECT_EQ(then.text, now.text) << path;
  if (then.type == Json::Type::list) ASSERT_EQ(then.items.size(), now.items.size()) << path;
  for (std::size_t index = 0; index < then.items.size(); ++index) {
    const Json& item = then.items[index];
    const auto found = then.type == Json::Type::list ? now.items.begin() + static_cast<std::ptrdiff_t>(index)
                                                     : std::ranges::find(now.items, item.key, &Json::key);
    ASSERT_NE(found, now.items.end()) << path << "/" << item.key << " is gone";
    expect_all_of(item, *found, path + "/" + item.key);
  }
}

TEST(Format1, AStoredPatchLoadsWithEveryValue) {
  const std::string text = stored("patch.json");
  expect_all_of(parse_json(text, "then"), parse_json(write_patch(read_patch(text, "then")), "now"), "");
}

TEST(Format1, AStoredSceneLoadsWithEveryValue) {
  for (const char* name : {"scene.json", "plugins.json"}) {
    const std::string text = stored(name);
    expect_all_of(parse_json(text, "then"), parse_json(write_scene(read_scene(text, "then")), "now"), name);
  }
}

TEST(Format1, AStoredConfigLoadsWithEveryValue) {
  const Config then{.jack_server = "stage",
                    .jack_name = "keys",
                    .auto_connect = false,
                    .connect_to = {"system:playback_3", "system:playback_4"},
                    .threads = {3},
                    .shed_load = false,
                    .listen = "0.0.0.0",
                    .osc_port = 8001,
                    .osc_reply_port = 9001,
                    .http_port = 8442,
                    .rpc_port = 0,
                    .announce = false,
                    .socket = "/run/keys.sock",
                    .state_folder = "/etc/carillon/state",
                    .allow = {"192.168.1.20", "10.0.0.0/24"},
                    .hosts = {"keys.example"},
                    .origins = {"http://localhost:5173"}};
  EXPECT_TRUE(read_config(stored("carillon.toml"), "/etc/carillon/carillon.toml") == then);
}

/// As a shell would, for braces that hold `a,b` or `1..4`.
std::vector<std::string> expanded(const std::string& pattern) {
  const auto open = pattern.find('{');
  if (open == std::string::npos) return {pattern};
  const auto close = pattern.find('}');
  const std::string inside = pattern.substr(open + 1, close - open - 1);
  std::vector<std::string> paths;
  const auto add = [&](const std::string& word) {
    for (const auto& rest : expanded(pattern.substr(close + 1))) {
      paths.push_back(pattern.substr(0, open).append(word).append(rest));
    }
  };
  if (const auto dots = inside.find(".."); dots != std::string::npos) {
    for (int n = std::stoi(inside); n <= std::stoi(inside.substr(dots + 2)); ++n) add(std::to_string(n));
  } else {
    std::istringstream words(inside);
    for (std::string word; std::getline(words, word, ',');) add(word);
  }
  return paths;
}

constexpr std::array kKinds{"number", "integer", "toggle", "choice", "text", "points", "target"};

/// A line of parameters.txt.
std::string promise_of(std::string_view block, const model::Parameter& now) {
  std::ostringstream line;
  line << block << ' ' << now.path << ' ' << kKinds.at(static_cast<std::size_t>(now.kind));
  if (!now.is_text()) line << ' ' << model::number_text(now.initial);
  for (const std::string_view choice : now.choices) {
    if (now.kind == model::Kind::choice) line << ' ' << choice;
  }
  if (now.kind == model::Kind::number || now.kind == model::Kind::integer) {
    line << ' ' << model::number_text(now.range.min) << ' ' << model::number_text(now.range.max);
    if (!symbol_of(now.unit).empty()) line << ' ' << symbol_of(now.unit);
  }
  return line.str() + '\n';
}

/// A range may widen, and choices may be added at the end. Sets `whole` unless a choice has been added.
void expect_as_promised(const model::Parameter& now, std::istringstream promise, bool& whole) {
  std::string kind;
  std::string unit;
  float initial = 0;
  promise >> kind;
  whole = true;
  ASSERT_EQ(kKinds.at(static_cast<std::size_t>(now.kind)), kind);
  if (now.is_text()) return;
  promise >> initial;
  EXPECT_EQ(now.initial, initial);
  if (kind == "choice") {
    const std::vector<std::string> names{std::istream_iterator<std::string>(promise), {}};
    ASSERT_LE(names.size(), now.choices.size());
    EXPECT_TRUE(std::ranges::equal(names, now.choices.first(names.size())));
    whole = names.size() == now.choices.size();
  } else if (kind != "toggle") {
    model::Range range;
    promise >> range.min >> range.max >> unit;
    EXPECT_LE(now.range.min, range.min);
    EXPECT_GE(now.range.max, range.max);
    EXPECT_EQ(symbol_of(now.unit), unit);
  }
}

TEST(Format1, NoParameterDisappearsOrChangesItsTypeUnitOrDefault) {
  std::istringstream lines(stored("parameters.txt"));
  std::set<const model::Parameter*> recorded;
  for (std::string block, pattern, rest; lines >> block && std::getline(lines >> pattern, rest);) {
    if (block == "#") continue;
    const auto& table = block == "scene" ? model::global_table() : table_of(model::block_type_named(block));
    for (const std::string& path : expanded(pattern)) {
      SCOPED_TRACE(testing::Message() << block << " " << path);
      ASSERT_NE(table.find(path), nullptr) << "is gone";
      bool whole = false;
      expect_as_promised(*table.find(path), std::istringstream(rest), whole);
      if (whole) recorded.insert(table.find(path));
    }
  }

  std::string added;
  const auto look_through = [&](std::string_view block, const model::ParameterTable& table) {
    for (const model::Parameter& parameter : table.parameters()) {
      if (!recorded.contains(&parameter)) added += promise_of(block, parameter);
    }
  };
  look_through("scene", model::global_table());
  for (const auto type : model::block_types()) look_through(name_of(type), table_of(type));
  if (std::getenv("CARILLON_RECORD") != nullptr) {
    std::ofstream(stored_path("parameters.txt"), std::ios::app) << added;
  } else {
    EXPECT_EQ(added, "") << "these are new; run scripts/record-interface";
  }
}

}  // namespace
}  // namespace carillon::formats
