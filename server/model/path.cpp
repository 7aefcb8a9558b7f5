#include "model/path.h"

#include <algorithm>
#include <cmath>

#include "model/branch.h"
#include "model/error.h"
#include "model/number_text.h"
#include "model/patch_rows.h"
#include "model/plugin.h"
#include "model/spelling.h"

namespace carillon::model {
namespace {

bool strip(std::string_view& path, std::string_view branch) {
  if (!is_under(path, branch)) return false;
  path.remove_prefix(branch.size());
  return true;
}

/// A block, if it is there, and a path within it.
struct Place {
  const Block* block = nullptr;
  std::string_view key;
};

Place place_of(const Scene& scene, std::string_view path) {
  if (path.starts_with("/macro/") && strip(path, "/macro")) {
    const auto macro = std::ranges::find(*scene.macros, path.substr(1), &Macro::name);
    return macro == scene.macros->end() ? Place() : Place{scene.find(macro->block), macro->parameter};
  }
  const bool of_part = strip(path, "/part");
  if (!of_part && !strip(path, "/fx")) return {};
  const auto slash = path.find('/', 1);
  if (slash == std::string_view::npos) return {};
  const Block* block = scene.find(path.substr(1, slash - 1));
  return block != nullptr && block->is_part() == of_part ? Place{block, path.substr(slash + 1)} : Place();
}

std::optional<Address> address_in(const Scene& scene, const Block* block, std::string_view key) {
  const Parameter* parameter = block != nullptr ? block->settings->table().find(key) : nullptr;
  if (parameter == nullptr) return std::nullopt;
  return Address{static_cast<std::size_t>(block - scene.blocks.data()), parameter};
}

std::optional<Address> find_plain_address(const Scene& scene, std::string_view path) {
  if (const auto [block, key] = place_of(scene, path); block != nullptr) return address_in(scene, block, key);
  const Parameter* global = path.starts_with('/') ? global_table().find(path.substr(1)) : nullptr;
  if (global == nullptr) return std::nullopt;
  return Address{std::nullopt, global};
}

std::vector<NamedAddress> list_under(const Scene& scene, std::string_view branch) {
  std::vector<NamedAddress> found;
  const auto offer = [&](std::string path, const Address& address) {
    if (is_under(path, branch)) found.push_back({std::move(path), address});
  };
  for (const Parameter& global : global_table().parameters())
    offer("/" + global.path, {std::nullopt, &global});
  for (std::size_t index = 0; index < scene.blocks.size(); ++index) {
    const std::string prefix = path_of(scene.blocks[index]);
    if (!is_under(prefix, branch) && !is_under(branch, prefix)) continue;
    for (const Parameter& parameter : scene.blocks[index].settings->table().parameters()) {
      offer(prefix + "/" + parameter.path, {index, &parameter});
    }
  }
  for (const Macro& macro : *scene.macros) {
    const auto address = address_in(scene, scene.find(macro.block), macro.parameter);
    if (address) offer("/macro/" + macro.name, *address);
  }
  return found;
}

/// The first parameter whose path has this end, as in "/cutoff". Empty if there is none.
std::string path_ending_in(const Scene& scene, std::string_view end) {
  for (const Block& block : scene.blocks) {
    for (const Parameter& parameter : block.settings->table().parameters()) {
      if (parameter.path == end.substr(1) || parameter.path.ends_with(end))
        return path_of(block) + "/" + parameter.path;
    }
  }
  return "";
}

/// Looks in the block whose name is nearest only, so that a stream of wrong paths stays cheap.
Error unknown_path(const Scene& scene, std::string_view typed) {
  std::string path(typed.substr(is_under(typed, kNorm) ? kNorm.size() : 0));
  if (!path.starts_with('/')) path.insert(0, "/");
  const auto second_slash = path.find('/', 1);
  const std::string head =
      second_slash == std::string::npos ? path : path.substr(0, path.find('/', second_slash + 1));

  std::vector<std::string> known;
  for (const Parameter& global : global_table().parameters()) known.push_back("/" + global.path);
  for (const Macro& macro : *scene.macros) known.push_back("/macro/" + macro.name);
  for (const Block& block : scene.blocks) known.push_back(path_of(block));

  std::string hint;
  if (const std::string* branch = nearest(head, known)) {
    std::vector<std::string> keys;
    for (const NamedAddress& each : list_under(scene, *branch))
      keys.push_back(each.path.substr(branch->size()));
    const std::string* key = nearest(std::string_view(path).substr(head.size()), keys);
    const std::string guess = *branch + (key != nullptr ? *key : "");
    if (guess != typed && (key != nullptr || *branch != head || guess == path))
      hint = "; did you mean " + quote(guess) + "?";
  } else if (const std::string whole = path_ending_in(scene, path); !whole.empty()) {
    hint = "; did you mean " + quote(whole) + "?";
  }
  return {ErrorCode::not_found, "there is no parameter " + quote(typed) + hint};
}

Value from_normalised(const Parameter& parameter, const Value& value) {
  const auto* text = std::get_if<std::string>(&value);
  const auto position = text != nullptr ? parse_number(*text) : std::get<double>(value);
  if (parameter.is_text()) throw Error(ErrorCode::invalid, "text has no place on a fader");
  if (!position || !std::isfinite(*position))
    throw Error(ErrorCode::invalid, "the value must be a number, 0 to 1");
  return from_fader(parameter, static_cast<float>(std::clamp(*position, 0.0, 1.0)));
}

}  // namespace

std::optional<Address> find_address(const Scene& scene, std::string_view path) {
  const bool normalised = strip(path, kNorm);
  auto address = find_plain_address(scene, path);
  if (address) address->normalised = normalised;
  return address;
}

std::optional<Address> find_mappable(const Scene& scene, std::string_view path) {
  const std::optional<Address> address = find_address(scene, path);
  const bool of_instances = address && address->block && scene.blocks[*address->block].is_part() &&
                            settings_at(scene, *address).plugin() &&
                            address->parameter->id == patch::polyphony("max_voices");
  return of_instances ? std::nullopt : address;
}

bool could_return(const Scene& scene, std::string_view path) {
  strip(path, kNorm);
  auto [block, key] = place_of(scene, path);
  if (block == nullptr) return false;
  if (!block->is_part()) return block->type == BlockType::lv2;
  return patch_table().find(key) != nullptr || (strip(key, kPluginControlsBranch) && !key.empty());
}

Address resolve(const Scene& scene, std::string_view path) {
  if (const auto address = find_address(scene, path)) return *address;
  if (const auto below = list_under(scene, path); !below.empty()) {
    throw Error(ErrorCode::not_found,
                quote(path) + " is a branch; name a parameter in it, such as " + quote(below.front().path));
  }
  throw unknown_path(scene, path);
}

const Settings& settings_at(const Scene& scene, const Address& address) {
  return address.block ? *scene.blocks[*address.block].settings : *scene.globals;
}

Value get(const Scene& scene, const Address& address) {
  const Settings& settings = settings_at(scene, address);
  const Parameter& parameter = *address.parameter;
  if (!address.normalised || parameter.is_text()) return settings.get(parameter.id);
  return widen(to_fader(parameter, settings.number(parameter.id)));
}

void set(Scene& scene, const Address& address, const Value& value, OutOfRange policy) {
  Shared<Settings>& settings = address.block ? scene.blocks[*address.block].settings : scene.globals;
  try {
    const Value real = address.normalised ? from_normalised(*address.parameter, value) : value;
    settings.edit([&](Settings& edited) { edited.set(address.parameter->id, real, policy); });
  } catch (const Error& error) {
    throw error.within(path_of(scene, address));
  }
}

std::string path_of(const Block& block) { return (block.is_part() ? "/part/" : "/fx/") + block.name; }

std::string path_of(const Scene& scene, const Address& address) {
  return (address.block ? path_of(scene.blocks[*address.block]) : "") + "/" + address.parameter->path;
}

std::vector<NamedAddress> addresses_under(const Scene& scene, std::string_view branch) {
  const std::string_view typed = branch;
  const bool normalised = strip(branch, kNorm);
  if (branch.ends_with('/')) branch.remove_suffix(1);
  auto found = list_under(scene, branch);
  if (found.empty()) throw unknown_path(scene, typed);
  for (NamedAddress& each : found) {
    each.address.normalised = normalised;
    if (normalised) each.path.insert(0, kNorm);
  }
  return found;
}

}  // namespace carillon::model
