// The same bytes as a patch and as a scene: what is read is the same once saved and read again.
#include "formats/json.h"
#include "formats/scene_json.h"
#include "fuzz/dice.h"
#include "fuzz/target.h"

namespace carillon::fuzz {
namespace {

using formats::Json;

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
  const bool newer = formats::is_newer_format(input);
  if (const auto patch = unless_refused([&] { return formats::read_patch(input, "a.json"); }, "a.json:")) {
    MUST(!newer);
    MUST(formats::read_patch(formats::write_patch(*patch), "b.json") == *patch);
  }

  static const model::Shared<model::Patch> named = formats::read_patch(R"({"pan": 1})", "named.json");
  const formats::References library{[](const std::string& /*name*/) { return named; }};
  if (const auto scene =
          unless_refused([&] { return formats::read_scene(input, "a.json", library); }, "a.json:")) {
    MUST(!newer);
    MUST(formats::read_scene(formats::write_scene(*scene), "b.json") == *scene);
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
