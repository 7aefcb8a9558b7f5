#include "net/oscquery/tree.h"

#include <algorithm>
#include <array>
#include <span>

#include "carillon/v1/status.pb.h"
#include "model/number_text.h"
#include "model/path.h"
#include "model/spelling.h"
#include "net/osc/view.h"

namespace carillon::net::oscquery {
namespace {

using model::Kind;

constexpr const char* kJson = "application/json";
constexpr std::array<std::string_view, 9> kAttributes{
    "FULL_PATH", "CONTENTS", "TYPE", "ACCESS", "VALUE", "RANGE", "UNIT", "CLIPMODE", "DESCRIPTION"};

/// The commands that make sense as controls on a surface. Each argument is a MIDI data byte.
struct Action {
  std::string_view path;
  std::string_view type;
  std::string_view help;
};
constexpr std::array kActions{
    Action{"/note_on", "ii", "Presses a key, with a velocity."},
    Action{"/note_off", "i", "Lets go of a key."},
    Action{"/panic", "N", "Silences everything."},
    Action{"/undo", "N", "Takes back the last step."},
    Action{"/redo", "N", "Does again what was taken back."},
    Action{"/begin", "N", "Holds back this sender's changes until /commit."},
    Action{"/commit", "N", "Applies them, all on one frame."},
    Action{"/abort", "N", "Drops them."},
};

/// An action is a leaf whose address has no parameter.
using Leaf = model::NamedAddress;
/// Each name with its value as JSON.
using Attributes = std::vector<std::pair<std::string_view, std::string>>;

/// By the names of the OSCQuery proposal, which has none for the rest.
std::string_view unit_name(model::Unit unit) {
  switch (unit) {
    case model::Unit::hertz: return "time.hz";
    case model::Unit::seconds: return "time.second";
    case model::Unit::decibels: return "gain.db";
    case model::Unit::cents: return "time.cents";
    case model::Unit::bpm: return "time.bpm";
    default: return "";
  }
}

std::string list_of(const std::string& items) { return "[" + items + "]"; }

std::string span_of(model::Range range) {
  return R"({"MIN":)" + model::number_text(range.min) + R"(,"MAX":)" + model::number_text(range.max) + "}";
}

Attributes action_attributes(const Action& action) {
  Attributes attributes{
      {"DESCRIPTION", json_string(action.help)}, {"ACCESS", "2"}, {"TYPE", json_string(action.type)}};
  const std::string byte = span_of({0, 127});
  if (action.type != "N")
    attributes.emplace_back("RANGE", list_of(action.type == "i" ? byte : byte + "," + byte));
  return attributes;
}

Attributes parameter_attributes(const model::Scene& scene, const model::Address& address) {
  const model::Parameter& parameter = *address.parameter;
  const model::Value value = model::get(scene, address);
  Attributes attributes{{"DESCRIPTION", json_string(parameter.help)}, {"ACCESS", "3"}};
  const auto add_value = [&](std::string_view type, const std::string& json) {
    attributes.insert(attributes.end(), {{"TYPE", json_string(type)}, {"VALUE", list_of(json)}});
  };

  if (const auto* text = std::get_if<std::string>(&value)) {
    add_value("s", json_string(*text));
    std::string choices;
    for (const std::string_view choice : parameter.choices)
      choices.append(choices.empty() ? "" : ",").append(json_string(choice));
    if (!choices.empty()) attributes.emplace_back("RANGE", list_of(R"({"VALS":)" + list_of(choices) + "}"));
    return attributes;
  }
  const auto number = static_cast<float>(std::get<double>(value));
  const Kind kind = address.normalised ? Kind::number : parameter.kind;
  if (kind == Kind::toggle) {
    add_value(number != 0 ? "T" : "F", number != 0 ? "true" : "false");
    return attributes;
  }
  add_value(kind == Kind::integer ? "i" : "f", model::number_text(number));
  attributes.emplace_back("RANGE",
                          list_of(span_of(address.normalised ? model::kAmountRange : parameter.range)));
  attributes.emplace_back("CLIPMODE", R"(["both"])");
  if (const std::string_view unit = unit_name(parameter.unit); !unit.empty() && !address.normalised)
    attributes.emplace_back("UNIT", list_of(json_string(unit)));
  return attributes;
}

/// All but its CONTENTS. `leaves` are those at or under `path`.
Attributes attributes_of(const model::Scene& scene, const std::string& path, std::span<const Leaf> leaves) {
  const Leaf& first = leaves.front();
  Attributes attributes{{"ACCESS", "0"}};
  if (first.path == path) {
    attributes = first.address.parameter != nullptr
                     ? parameter_attributes(scene, first.address)
                     : action_attributes(*std::ranges::find(kActions, path, &Action::path));
  }
  attributes.insert(attributes.begin(), {"FULL_PATH", json_string(path.empty() ? "/" : path)});
  return attributes;
}

void write_node(const model::Scene& scene, const std::string& path, std::span<Leaf> leaves, std::string& out);

void write_contents(const model::Scene& scene, const std::string& path, std::span<Leaf> leaves,
                    std::string& out) {
  out += R"("CONTENTS":{)";
  while (!leaves.empty()) {
    const std::string child = leaves[0].path.substr(0, leaves[0].path.find('/', path.size() + 1));
    const auto others = std::stable_partition(
        leaves.begin(), leaves.end(), [&](const Leaf& leaf) { return osc::is_under(leaf.path, child); });
    out.append(json_string(child.substr(path.size() + 1))).append(":");
    write_node(scene, child, {leaves.begin(), others}, out);
    leaves = {others, leaves.end()};
    out += leaves.empty() ? '}' : ',';
  }
}

void write_node(const model::Scene& scene, const std::string& path, std::span<Leaf> leaves,
                std::string& out) {
  out += '{';
  for (const auto& [name, json] : attributes_of(scene, path, leaves))
    out.append(json_string(name)).append(":").append(json).append(",");
  if (leaves.front().path == path) {
    out.pop_back();
  } else {
    write_contents(scene, path, leaves, out);
  }
  out += '}';
}

/// Throws, with the nearest path, if there is none.
std::vector<Leaf> leaves_under(const model::Scene& scene, const std::string& path) {
  if (is_action(path)) return {Leaf{path, {}}};
  std::vector<Leaf> leaves = model::addresses_under(scene, path);
  if (!path.empty()) return leaves;
  for (const Action& action : kActions) leaves.push_back({std::string(action.path), {}});
  return leaves;
}

std::string host_info(const control::Control& control) {
  v1::Status status;
  control.read_status(status);
  std::string json = R"({"NAME":"Carillon",)";
  if (const auto port = status.endpoints().osc_port(); port != 0)
    json += R"("OSC_PORT":)" + std::to_string(port) + R"(,"OSC_TRANSPORT":"UDP",)";
  json += R"("EXTENSIONS":{)";
  for (const std::string_view name : kAttributes) json.append(json_string(name)).append(":true,");
  return json + R"("LISTEN":true,"PATH_CHANGED":true,"PATH_ADDED":true,"PATH_REMOVED":true}})";
}

}  // namespace

http::Response describe(const control::Control& control, const http::Request& request) {
  const std::string& wanted = request.query;
  if (wanted == "HOST_INFO") return {200, host_info(control), kJson};
  if (!wanted.empty() && std::ranges::count(kAttributes, wanted) == 0)
    return {400, "there is no attribute " + model::quote(wanted) + "\n"};

  const model::Scene& scene = control.scene();
  const std::string path = request.path.substr(0, request.path.find_last_not_of('/') + 1);
  std::vector<Leaf> leaves;
  try {
    leaves = leaves_under(scene, path);
  } catch (const Error& error) {
    return {404, std::string(error.what()) + "\n"};
  }

  for (const auto& [name, json] : attributes_of(scene, path, leaves)) {
    if (name == wanted) return {200, "{" + json_string(name) + ":" + json + "}", kJson};
  }
  const bool contents_alone = wanted == "CONTENTS" && leaves.front().path != path;
  if (!wanted.empty() && !contents_alone) return {204};
  const auto make_body = [scene, path, contents_alone,
                          shared = std::make_shared<std::vector<Leaf>>(std::move(leaves))] {
    std::string out = contents_alone ? "{" : "";
    (contents_alone ? write_contents : write_node)(scene, path, *shared, out);
    if (contents_alone) out += '}';
    return out;
  };
  return {.content_type = kJson, .make_body = make_body};
}

bool is_action(std::string_view path) { return std::ranges::count(kActions, path, &Action::path) > 0; }

std::string json_string(std::string_view text) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string json = "\"";
  for (const unsigned char letter : text) {
    if (letter < ' ' || letter == '"' || letter == '\\') {
      json.append("\\u00").append({kDigits[letter >> 4], kDigits[letter & 15]});
    } else {
      json += static_cast<char>(letter);
    }
  }
  json += '"';
  return json;
}

}  // namespace carillon::net::oscquery
