#include "properties/performance.h"

#include <array>
#include <stdexcept>

#include "library/folders.h"
#include "support/effect_types.h"

namespace carillon::test {
namespace {

constexpr int kMappedController = 74;
constexpr std::array kPartNames{"main", "second", "third"};
constexpr std::array kOutputNames{"jack", "Rack:in"};

std::string digits(int number) { return std::to_string(number); }

/// Poly, mono or legato.
std::string patch_json(int kind) {
  return R"({"polyphony": {"max_voices": )" + digits(2 + 9 * kind) + R"(, "mode": )" + digits(kind) +
         R"(}, "voice": {"oscillator1": {"waveform": "sine"}, "filter": {"enabled": )" + digits(kind % 2) +
         R"(}, "amp_env": {"attack": 0.005, "decay": 0.005, "release": 0.0)" + digits(2 * kind) + "}}}";
}

std::string scene_json(const std::string& part, int kind) {
  std::string programs;
  for (int program = 0; program < 3; ++program) {
    programs += (program == 0 ? R"({"program": )" : R"(, {"program": )") + digits(program) +
                R"(, "patch": )" + patch_json(program) + "}";
  }
  return R"({"blocks": [{"type": "output", "name": "out"}, {"type": "poly_synth", "name": ")" + part +
         R"(", "patch": )" + patch_json(kind) + R"(}], "connections": [{"from": ")" + part +
         R"(", "to": "out"}], "programs": [)" + programs + "]}";
}

}  // namespace

Performance::Performance(const PerformanceOptions& options)
    : server(scene_json("main", 0), {{"p0", patch_json(0)}, {"p1", patch_json(1)}, {"p2", patch_json(2)}},
             options.period),
      gear{Gear(server.engine(), kOutputNames[0]), Gear(server.engine(), kOutputNames[1])},
      options_(options),
      author_(options.one_author ? server.connect() : nullptr) {
  if (!options.any_sound) return;
  digits_ = *options.any_sound;
  const v1::Reply reply = commit({"load_scene { name: 'default' }", pick_factory_patch()});
  if (reply.has_error()) throw std::runtime_error(reply.error().message());
}

int Performance::pick(int choices) {
  if (digits_ < 1U << 20) digits_ = (digits_ + 1) * 0x9E3779B97F4A7C15U >> 8;
  return static_cast<int>(std::exchange(digits_, digits_ / choices) % choices);
}

void Performance::perform(Deed deed) {
  digits_ = deed;
  (pick(3) == 0 ? edit() : play());
  listen(pick(2) == 0 ? pick(150) : 0);
  if (!options_.any_sound) return;
  if (pick(8) == 0) express();
  if (pick(16) == 0) listen(pick(6000));  // Time for an echo, and for a tail to end.
}

void Performance::finish() {
  for (const auto& [device, status, number] : std::exchange(down_, {})) send(device, status, number, 0);
  for (const auto& [device, channel] : std::exchange(bent_, {})) send(device, 0xE0 + channel, 0, 64);
  listen(4800);
}

void Performance::listen(int frames) {
  if (frames > 0) sound += server.run_frames(frames);
  for (Gear& each : gear) heard_by_gear += each.hear();
}

// Playing.

void Performance::send(int device, int status, int first, int second) {
  const std::array bytes{static_cast<std::uint8_t>(status), static_cast<std::uint8_t>(first),
                         static_cast<std::uint8_t>(second)};
  server.play(digits(device), std::span(bytes).first(1 + midi::data_bytes(bytes[0])));
}

void Performance::hold(int device, int status, int number, bool down) {
  send(device, status, number, down ? 100 : 0);
  if (down) down_.emplace(device, status, number);
  if (!down) down_.erase({device, status, number});
}

void Performance::play() {
  const int device = pick(2);
  const int channel = std::array{0, 1, 2, 15}[pick(4)];
  switch (const int kind = pick(17); kind) {
    case 0:
    case 1:
    case 2: return hold(device, 0xB0 + channel, 64 + 2 * pick(2), kind > 0);
    case 3: return send(device, 0xB0 + channel, std::array{120, 121, 123, 7}[pick(4)], 0);
    case 4: bent_.emplace(device, channel); return send(device, 0xE0 + channel, 0, pick(128));
    case 5:
      send(device, 0xB0 + channel, 101, 0);
      send(device, 0xB0 + channel, 100, 6);
      return send(device, 0xB0 + channel, 6, std::array{0, 1, 15}[pick(3)]);
    case 6:
      if (options_.midi_edits) send(device, 0xC0 + channel, pick(3), 0);
      return;
    case 7:
      if (options_.midi_edits) send(device, 0xB0 + channel, kMappedController, pick(128));
      return;
    default: return hold(device, 0x90 + channel, 58 + pick(5), kind > 10);
  }
}

/// The wheel, the slide or pressure.
void Performance::express() {
  const int device = pick(2);
  const int channel = pick(3);
  const int value = pick(128);
  if (pick(3) == 0) return send(device, 0xD0 + channel, value, 0);
  send(device, 0xB0 + channel, pick(2) == 0 ? 1 : kMappedController, value);
}

// Editing.

void Performance::edit() {
  switch (pick(12)) {
    case 0:
    case 1: undone += server.ask("undo {}").has_committed() ? 1 : 0; return;
    case 2: undone -= server.ask("redo {}").has_committed() ? 1 : 0; return;
    case 3: {
      if (pick(4) == 0) return server.panic();
      const int device = pick(2);
      server.unplug(digits(device));
      std::erase_if(down_, [&](const auto& each) { return std::get<0>(each) == device; });
      std::erase_if(bent_, [&](const auto& each) { return each.first == device; });
      return;
    }
    default: commit(changes(digits_));
  }
}

std::vector<std::string> Performance::changes(Deed deed) {
  digits_ = deed;
  std::vector<std::string> list(pick(4) == 0 ? 3 : 1);
  for (std::string& change : list) {
    if (options_.any_sound && pick(4) != 0) {
      change = pick(3) == 0 ? pick_any_sound() : pick_any_setting();
    } else {
      change = pick(2) == 0 ? pick_setting() : pick_change();
    }
  }
  return list;
}

v1::Reply Performance::commit(const std::vector<std::string>& changes) {
  std::string request = "commit {";
  for (const std::string& change : changes) request += " changes { " + change + " }";
  return server.ask(request + " }", author_.get());
}

std::string Performance::pick_part() {
  std::vector<std::string> parts;
  for (const model::Block& block : server.scene().blocks) {
    if (block.is_part()) parts.push_back(block.name);
  }
  return parts.empty() ? "main" : parts[pick(static_cast<int>(parts.size()))];
}

std::string Performance::pick_setting() {
  constexpr std::array kKeys{"polyphony/mode", "polyphony/max_voices",       "polyphony/stealing_mode",
                             "mpe/zone",       "voice/oscillator1/waveform", "level"};
  const std::string path = "/norm/part/" + pick_part() + "/" + kKeys[pick(kKeys.size())];
  return "set { path: '" + path + "' value { number: 0." + digits(pick(10)) + " } }";
}

/// Mostly one that the patch has moved from its default, since that is one that is heard.
std::string Performance::pick_any_setting() {
  const model::Scene& scene = server.scene();
  const bool any = pick(3) == 0;
  auto choices = model::addresses_under(scene, "");
  std::erase_if(choices, [&](const model::NamedAddress& each) {
    const model::Parameter& parameter = *each.address.parameter;
    return parameter.kind == model::Kind::text ||
           (!any && each.path.starts_with("/part") &&
            model::settings_at(scene, each.address).number(parameter.id) == parameter.initial);
  });
  const std::string& path = choices[pick(static_cast<int>(choices.size()))].path;
  if (pick(8) == 0) return "add_cc_map { cc: " + digits(kMappedController) + " path: '" + path + "' }";
  return "set { path: '/norm" + path + "' value { number: " + std::to_string(pick(11) / 10.0) + " } }";
}

std::string Performance::pick_factory_patch() {
  static const auto patches = library::Library(library::factory_folder(), {}).list(library::Shelf::patches);
  if (patches.empty()) throw std::runtime_error("the factory library was not found");
  const std::string& name = patches.at(pick(static_cast<int>(patches.size()))).name;
  return "load_patch { part: '" + pick_part() + "' patch { name: '" + name + "' } }";
}

/// A factory patch, an effect that comes or goes, or a connection that is turned round.
std::string Performance::pick_any_sound() {
  const model::Scene& scene = server.scene();
  const std::string part = pick_part();
  const auto then = [](const std::string& change, const std::string& from, const std::string& to) {
    return " } changes { " + change + " { from_block: '" + from + "' to_block: '" + to + "' }";
  };
  const int kind = pick(6);
  if (kind < 3 || scene.connections->empty()) return pick_factory_patch();
  if (kind == 3) {
    const model::Connection& link = scene.connections->at(pick(static_cast<int>(scene.connections->size())));
    const std::string& from = scene.find(link.from.block)->name;
    const std::string& to = scene.find(link.to.block)->name;
    return "disconnect { from_block: '" + from + "' to_block: '" + to + "' }" + then("connect", to, from) +
           then("connect", part, to) + then("connect", from, "out");
  }
  const std::vector<model::BlockType> types = effect_types();
  const std::string effect(name_of(types[pick(static_cast<int>(types.size()))]));
  if (scene.find(effect) != nullptr) return "remove_block: '" + effect + "'";
  return "add_block { name: '" + effect + "' type: '" + effect + "' }" + then("connect", part, effect) +
         then("connect", effect, "out");
}

std::string Performance::pick_change() {
  const model::Scene& scene = server.scene();
  const std::string part = pick_part();
  const std::string other = kPartNames[pick(kPartNames.size())];
  const std::string patch = "'p" + digits(pick(3)) + "'";
  const auto route_to = [&](const std::string& end) {
    const int channel = pick(3);
    const int lowest = 58 + pick(4);
    return "add_route { " + end + " channel: " + digits(channel) + " note_low: " + digits(lowest) +
           " transpose: " + digits(pick(3)) + " }";
  };
  switch (pick(15)) {
    case 0:
    case 1: return "load_patch { part: '" + part + "' patch { name: " + patch + " } }";
    case 2:
    case 3:
      if (scene.find(other) != nullptr) return "remove_part: '" + other + "'";
      return "add_part { name: '" + other + "' patch { name: " + patch + " } } } changes { " +
             route_to("part: '" + other + "'");
    case 4: return "load_scene { json: '" + scene_json(other, pick(3)) + "' }";
    case 5:
      if (scene.routes->empty()) return "clear_cc_maps {}";
      return "remove_route: " +
             std::to_string(scene.routes->at(pick(static_cast<int>(scene.routes->size()))).id);
    case 6:
      return "add_cc_map { cc: " + digits(kMappedController) + " path: '/part/" + part +
             std::array{"/pan' }", "/polyphony/mode' }", "/mpe/zone' }"}[pick(3)];
    case 7: return "set_program { patch: " + patch + " program: " + digits(pick(3)) + " }";
    case 8: return "follow_programs { part: '" + part + "' follow: " + digits(pick(2)) + " }";
    case 9: return "set_macro { name: 'tone' path: '/part/" + part + "/pan' }";
    case 10:
    case 11:
    case 12: {
      const std::string output = kOutputNames[pick(kOutputNames.size())];
      return route_to("output: '" + output + "' output_channel: " + digits(pick(3)));
    }
    default: return route_to("part: '" + part + "'");
  }
}

}  // namespace carillon::test
