#include "control/committer.h"

#include <algorithm>
#include <sstream>

#include "control/core.h"
#include "control/messages.h"
#include "model/list_edits.h"

namespace carillon::control {
namespace {

/// The audio thread wakes nobody, so a reply that waits for it is looked after this often.
constexpr std::chrono::milliseconds kAcknowledgementPoll{1};

}  // namespace

void Committer::start(const model::Scene& scene, const engine::Assets& assets, const std::string& saved_ids) {
  NextIds saved;
  const auto plausible = [](model::MappingId id) { return id > 0 && id < INT32_MAX; };
  if (std::istringstream(saved_ids) >> saved.route >> saved.cc_map && plausible(saved.route) &&
      plausible(saved.cc_map))
    next_ids_ = saved;
  raise_past(next_ids_.route, scene.routes);
  raise_past(next_ids_.cc_map, scene.cc_maps);
  keep_ids();
  core_.live.commit(scene, Extent::structure, assets);
}

Draft Committer::draft(const v1::Commit& commit, const Documents& documents) const {
  if (commit.has_if_generation() && commit.if_generation() != core_.live.generation()) {
    throw Error(ErrorCode::conflict, "the scene is at generation " + std::to_string(core_.live.generation()) +
                                         ", not " + std::to_string(commit.if_generation()) +
                                         "; read it again");
  }
  return make_draft(core_.live.scene(), next_ids_, commit.changes(), documents);
}

bool Committer::needs_loading(const Draft& draft, const engine::Assets& loaded) const {
  return draft.extent != Extent::continuous &&
         control::needs_loading(draft.scene, core_.live.scene(), loaded);
}

Groundwork Committer::groundwork(const Client& client) const {
  return {core_.factory_folder,
          core_.saved.folder(),
          client.reach(),
          core_.live.scene(),
          core_.live.assets(),
          next_ids_,
          core_.rig.engine().sample_rate()};
}

Generation Committer::land(Draft draft, const engine::Assets& loaded, Client& author, Frame due) {
  model::Scene before = core_.live.scene();
  const Generation generation = core_.live.commit(
      draft.scene, draft.extent, loaded, {.due = due, .release_removed_parts = !draft.replaces_scene});

  for (const std::string& path : draft.paths) author.feed.values().note_own(draft.scene, path);
  if (draft.next_ids != next_ids_) {
    next_ids_ = draft.next_ids;
    keep_ids();
  }
  if (draft.scene != before) {
    if (draft.extent == Extent::structure) draft.paths.clear();
    history_.record(
        {std::move(before), std::move(draft.scene), std::move(draft.paths), author.author, Clock::now()});
  }
  return generation;
}

Generation Committer::land(model::Scene stepped, const engine::Assets& loaded, Direction direction) {
  const Generation generation =
      core_.live.commit(std::move(stepped), Extent::structure, loaded, {.release_removed_parts = false});
  history_.move(direction);
  return generation;
}

void Committer::keep_ids() {
  core_.saved.keep(Note::next_ids,
                   std::to_string(next_ids_.route) + " " + std::to_string(next_ids_.cc_map) + "\n");
}

void Committer::reply_when_heard(const CallPointer& call, Generation generation) {
  if (!core_.rig.running()) return;
  call->deferred = true;
  unheard_.emplace_back(generation, call);
  core_.tick_within(kAcknowledgementPoll);
}

void Committer::await_controller(const CallPointer& call, TimePoint deadline) {
  stop_learning(*call->client);
  if (lessons_.empty()) core_.rig.engine().heard_controller();  // What moved before now is not meant.
  call->deferred = true;
  lessons_.push_back({call, deadline});
}

void Committer::stop_learning(const Client& client) {
  const auto lesson = std::find_if(lessons_.begin(), lessons_.end(),
                                   [&](const Lesson& each) { return each.call->client.get() == &client; });
  if (lesson == lessons_.end()) return;
  const CallPointer call = lesson->call;
  lessons_.erase(lesson);
  proceed(core_, call,
          [] { throw Error(ErrorCode::conflict, "learning was stopped before a controller moved"); });
}

void Committer::learn(const CallPointer& call, const engine::HeardController& heard) {
  core_.live.absorb();
  v1::CcMap map = call->request.learn().map();
  map.set_device(heard.device);
  map.set_channel(heard.channel);
  map.set_cc(heard.cc);
  const bool nrpn = heard.mode == model::CcMode::nrpn;
  if (nrpn || map.mode() == v1::CcMap::MODE_NRPN)
    map.set_mode(nrpn ? v1::CcMap::MODE_NRPN : v1::CcMap::MODE_ABSOLUTE);
  // Of a 14-bit pair, the fine half is sent last.
  if (map.mode() == v1::CcMap::MODE_FOURTEEN_BIT && heard.cc < 2 * midi::cc::kLsbOffset) {
    map.set_cc(heard.cc % midi::cc::kLsbOffset);
  }

  v1::Commit commit;
  for (const model::CcMap& old : *core_.live.scene().cc_maps) {
    const bool same_source = old.device == heard.device && old.channel == heard.channel;
    if (same_source && old.cc == map.cc() && (old.mode == model::CcMode::nrpn) == nrpn) {
      commit.add_changes()->set_remove_cc_map(old.id);
    }
  }
  *commit.add_changes()->mutable_add_cc_map() = map;
  const Generation generation = land(draft(commit, {}), {}, *call->client);
  to_message(core_.live.scene().cc_maps->back(), *call->reply.mutable_cc_map());
  reply_when_heard(call, generation);
}

void Committer::tick(TimePoint now) {
  while (!unheard_.empty() &&
         (!core_.rig.running() || unheard_.front().first <= core_.rig.engine().acknowledged())) {
    const CallPointer call = std::move(unheard_.front().second);
    unheard_.pop_front();
    proceed(core_, call, {});
  }
  if (!unheard_.empty()) core_.tick_within(kAcknowledgementPoll);

  if (lessons_.empty()) return;
  auto heard = core_.rig.engine().heard_controller();
  for (const Lesson& lesson : std::exchange(lessons_, {})) {
    if (lesson.call->client->closed || !lesson.call->client->admitted) continue;
    if (heard) {
      proceed(core_, lesson.call, [&, controller = *heard] { learn(lesson.call, controller); });
      heard.reset();
    } else if (now >= lesson.deadline) {
      proceed(core_, lesson.call, [] { throw Error(ErrorCode::unavailable, "no controller moved in time"); });
    } else {
      lessons_.push_back(lesson);
    }
  }
}

}  // namespace carillon::control
