#include "control/value_feed.h"

#include <algorithm>

#include "control/limits.h"
#include "control/reports.h"
#include "model/branch.h"

namespace carillon::control {
namespace {

using model::is_under;
using model::kNorm;

void trim_slash(std::string& branch) {
  if (branch.ends_with('/')) branch.pop_back();
}

}  // namespace

void ValueFeed::subscribe(const model::Scene& scene, std::string branch, bool changes_only) {
  const auto present = addresses_at(scene, branch);
  trim_slash(branch);
  if (branches_.size() >= kMaxSubscriptions && !branches_.contains(branch)) {
    throw Error(ErrorCode::limit,
                "a client subscribes to at most " + std::to_string(kMaxSubscriptions) + " paths");
  }
  if (branches_.empty()) seen_ = scene;
  branches_.insert(branch);
  if (changes_only) return;
  for (const model::NamedAddress& each : present) {
    own_.erase(model::path_of(scene, each.address));
    queue(each.path);
  }
}

void ValueFeed::unsubscribe(std::string branch) {
  trim_slash(branch);
  std::erase_if(branches_, [&](const std::string& each) { return is_under(each, branch); });
  if (branches_.empty()) *this = {};
}

void ValueFeed::note_own(const model::Scene& scene, const std::string& path) {
  if (branches_.empty()) return;
  if (const auto address = model::find_address(scene, path)) own_[path] = model::get(scene, *address);
}

void ValueFeed::catch_up(const model::Scene& scene, std::uint64_t serial) {
  if (branches_.empty() || has_news() || serial == seen_serial_) return;
  const auto compare = [&](std::optional<std::size_t> block, const model::Settings& now,
                           const model::Settings* then) {
    if (&now == then) return;
    for (const model::Parameter& parameter : now.table().parameters()) {
      if (then == nullptr || !now.same(parameter.id, *then)) changed(scene, {block, &parameter});
    }
  };
  compare(std::nullopt, *scene.globals, &*seen_.globals);
  for (std::size_t index = 0; index < scene.blocks.size(); ++index) {
    const model::Block& block = scene.blocks[index];
    const model::Block* old = seen_.find(block.name);
    const bool alike = old != nullptr && &old->settings->table() == &block.settings->table();
    compare(index, *block.settings, alike ? &*old->settings : nullptr);
  }
  for (const model::Macro& macro : *scene.macros) {
    if (std::count(seen_.macros->begin(), seen_.macros->end(), macro) == 0) offer("/macro/" + macro.name);
  }
  // Another client may have put back the very value that this one last saw, under a fader that has moved.
  std::erase_if(own_, [&](const auto& own) {
    const auto address = model::find_address(scene, own.first);
    if (address && model::get(scene, *address) == own.second) return false;
    if (address) changed(scene, *address);
    return true;
  });
  seen_ = scene;
  seen_serial_ = serial;
}

std::optional<ValueFeed::News> ValueFeed::next(const model::Scene& scene) {
  while (!unread_.empty()) {
    std::string path = std::move(unread_.front());
    unread_.pop_front();
    queued_.erase(path);
    const auto address = model::find_address(scene, path);
    if (!address || !wants(path)) continue;
    const auto own = own_.find(model::path_of(scene, *address));
    const bool is_own =
        own != own_.end() && own->second == model::get(scene, {address->block, address->parameter});
    return News{{std::move(path), *address}, is_own};
  }
  return std::nullopt;
}

bool ValueFeed::wants(std::string_view path) const {
  // "Everything" does not take in the second name that each parameter has under /norm.
  const std::size_t shortest = is_under(path, kNorm) ? kNorm.size() : 0;
  for (; !branches_.contains(path); path = path.substr(0, path.rfind('/'))) {
    if (path.size() <= shortest) return false;
  }
  return true;
}

void ValueFeed::queue(const std::string& path) {
  if (queued_.insert(path).second) unread_.push_back(path);
}

void ValueFeed::changed(const model::Scene& scene, const model::Address& address) {
  offer(model::path_of(scene, address));
  if (!address.block) return;
  for (const model::Macro& macro : *scene.macros) {
    if (macro.block == scene.blocks[*address.block].id && macro.parameter == address.parameter->path) {
      offer("/macro/" + macro.name);
    }
  }
}

void ValueFeed::offer(const std::string& path) {
  for (const std::string& name : {path, std::string(kNorm) + path}) {
    if (wants(name)) queue(name);
  }
}

}  // namespace carillon::control
