// The same bytes as a patch and as a scene: what is read is the same once saved and read again.
#include "formats/json.h"
#include "formats/scene_json.h"
#include "fuzz/dice.h"
#include "fuzz/target.h"
#include "lv2/host.h"

namespace carillon::fuzz {
namespace {

using formats::Json;

/// The plug-ins that the stored files name. No code of theirs would run here, even if they were real.
model::PluginInfo described(const std::string& uri) {
  if (!uri.ends_with("reed") && !uri.ends_with("room")) return {.uri = uri, .problem = "is not installed"};
  return {.uri = uri,
          .installed = true,
          .audio_inputs = uri.ends_with("room") ? 2 : 0,
          .audio_outputs = 2,
          .controls = {{.symbol = "note", .range = {0, 127}},
                       {.symbol = "trigger", .kind = model::Kind::toggle, .range = {0, 1}},
                       {.symbol = "cutoff_0", .name = "cutoff", .range = {20, 9000}, .initial = 20},
                       {.symbol = "size", .range = {0, 1}},
                       {.symbol = "wave",
                        .name = "Shape",
                        .kind = model::Kind::choice,
                        .range = {0, 1},
                        .choices = {"sine", "saw"}}}};
}

void gather(Json& value, std::vector<Json*>& values) {
  values.push_back(&value);
  for (Json& item : value.items) gather(item, values);
}

Json changed(Json value, const Json& other, Dice& dice) {
  if (dice.one_in(6)) return other;
  if (value.type == Json::Type::string) return Json::of(dice.changed(value.text));
  if (value.type == Json::Type::boolean) return Json::boolean(value.number == 0);
  if (value.type == Json::Type::number)
    return Json::of(dice.one_in(2) ? dice.number<float>() : value.number * dice.number<std::int8_t>() / 7);
  if (!value.items.empty() && dice.one_in(3)) {
    std::swap(dice.one_of(value.items), value.items.back());
    value.items.pop_back();
  } else {
    Json added = value.items.empty() || dice.one_in(2) ? other : dice.one_of(value.items);
    added.key = dice.changed(added.key);
    value.items.push_back(std::move(added));
  }
  return value;
}

}  // namespace

void take(std::string_view input) {
  static const model::Shared<model::Patch> named = formats::read_patch(R"({"pan": 1})", "named.json");
  const formats::References library{.patch = [](const std::string& /*name*/) { return named; },
                                    .plugin = described,
                                    .check_plugin_state = lv2::Host::check_state};
  const formats::References saved{.plugin = described};

  if (const auto patch =
          unless_refused([&] { return formats::read_patch(input, "a.json", library); }, "a.json:")) {
    MUST(!formats::is_newer_format(input));
    MUST(formats::read_patch(formats::write_patch(*patch), "b.json", saved) == *patch);
  }
  if (const auto scene =
          unless_refused([&] { return formats::read_scene(input, "a.json", library); }, "a.json:")) {
    MUST(!formats::is_newer_format(input));
    MUST(formats::read_scene(formats::write_scene(*scene), "b.json", saved) == *scene);
  }
}

std::string mutate(std::string_view input, Dice& dice) {
  auto document = unless_refused([&] { return formats::parse_json(input, "a.json"); });
  if (!document) return "";
  std::vector<Json*> values;
  gather(*document, values);
  Json& chosen = *dice.one_of(values);
  const std::string key = chosen.key;
  chosen = changed(chosen, *dice.one_of(values), dice);
  chosen.key = key;
  return formats::print_json(*document);
}

}  // namespace carillon::fuzz
