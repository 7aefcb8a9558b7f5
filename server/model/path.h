// The one name that each parameter has: /part/<name>/..., /fx/<name>/..., /macro/<name>, /tempo.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/scene.h"

namespace carillon::model {

/// Where a parameter's value is kept. Good for any scene with the same list of blocks.
struct Address {
  std::optional<std::size_t> block;  ///< An index into Scene::blocks. Empty for the scene's globals.
  const Parameter* parameter = nullptr;
  bool normalised = false;  ///< The path began with /norm.
};

/// Empty if the path names no single parameter.
std::optional<Address> find_address(const Scene& scene, std::string_view path);
/// The same, but empty too for a plug-in's number of voices: a controller cannot wait for instances to be
/// made.
std::optional<Address> find_mappable(const Scene& scene, std::string_view path);
/// Whether the path could name a parameter if its block played another patch or plug-in. A CC map or a macro
/// with such a path waits, so that trying out a plug-in does not cost it.
bool could_return(const Scene& scene, std::string_view path);
/// As find_address, but throws, with the nearest path.
Address resolve(const Scene& scene, std::string_view path);

const Settings& settings_at(const Scene& scene, const Address& address);
/// Heeds `normalised`.
Value get(const Scene& scene, const Address& address);
/// Heeds `normalised`. Throws, naming the path; nothing changes then.
void set(Scene& scene, const Address& address, const Value& value, OutOfRange policy = OutOfRange::clamp);

/// "/part/main" or "/fx/reverb".
std::string path_of(const Block& block);
/// The parameter's own path: never under /norm or /macro.
std::string path_of(const Scene& scene, const Address& address);

struct NamedAddress {
  std::string path;
  Address address;
};

/// Every parameter and macro at or under a path, in table order. "" and "/" give all.
/// Throws, with the nearest path, when there is none.
std::vector<NamedAddress> addresses_under(const Scene& scene, std::string_view branch);

}  // namespace carillon::model
