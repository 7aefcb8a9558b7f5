// Edits of a scene's shared lists, and the ids of its routes and CC maps.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "model/error.h"
#include "model/scene.h"

namespace carillon::model {

template <class Item>
void append(Shared<std::vector<Item>>& list, const Item& item) {
  list.edit([&](std::vector<Item>& items) { items.push_back(item); });
}

/// Whether there was any. If not, the list stays shared with its copies.
template <class Item, class Predicate>
bool erase_where(Shared<std::vector<Item>>& list, const Predicate& matches) {
  if (std::none_of(list->begin(), list->end(), matches)) return false;
  list.edit([&](std::vector<Item>& items) { std::erase_if(items, matches); });
  return true;
}

/// Throws if there is none. `kind` is for that message: "route" or "CC map".
template <class Mapping>
void remove_mapping(Shared<std::vector<Mapping>>& list, MappingId id, const std::string& kind) {
  if (!erase_where(list, [&](const Mapping& each) { return each.id == id; })) {
    throw Error(ErrorCode::not_found, "there is no " + kind + " " + std::to_string(id));
  }
}

/// Makes `next_id` higher than any id in the list.
template <class Mapping>
void raise_past(MappingId& next_id, const Shared<std::vector<Mapping>>& list) {
  for (const Mapping& mapping : *list) next_id = std::max(next_id, mapping.id + 1);
}

}  // namespace carillon::model
