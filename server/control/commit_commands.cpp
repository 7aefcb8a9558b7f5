#include <algorithm>
#include <cmath>

#include "control/commands.h"
#include "control/core.h"
#include "control/limits.h"
#include "control/scene_warnings.h"
#include "engine/plugin/stock.h"
#include "io/log.h"

namespace carillon::control::commands {
namespace {

constexpr double kLearnSeconds = 60;
constexpr double kMaxLearnSeconds = 3600;

Error too_many_changes() {
  return {ErrorCode::limit, "a commit holds at most " + std::to_string(kMaxChanges) + " changes, of " +
                                std::to_string(kMaxRequestBytes >> 20) + " MiB in all"};
}

void drop_staged(Client& client) {
  client.staged = Changes();
  client.staged_bytes = 0;
  client.staged_too_much = false;
}

void put_staged_first(Client& client, v1::Commit& commit) {
  const bool incomplete = client.staged_too_much;
  Changes all = commit.dry_run() ? client.staged : std::move(client.staged);
  if (!commit.dry_run()) drop_staged(client);
  if (incomplete) throw too_many_changes();
  for (v1::Change& change : *commit.mutable_changes()) *all.Add() = std::move(change);
  *commit.mutable_changes() = std::move(all);
}

bool retries_plugins(const v1::Commit& commit) {
  return std::ranges::any_of(commit.changes(), &v1::Change::has_reload_plugins);
}

void prepare_then_finish(Core& core, const CallPointer& call);

/// The scene may have moved on while the loader worked, so the changes are applied to it afresh.
void finish_commit(Core& core, const CallPointer& call, Prepared prepared) {
  const v1::Commit& commit = call->request.commit();
  const auto moment = core.timeline.moment_of(commit);
  Draft draft = core.committer.draft(commit, prepared.documents);
  if (core.committer.needs_loading(draft, prepared.assets)) return prepare_then_finish(core, call);

  v1::Committed& committed = *call->reply.mutable_committed();
  committed.set_generation(core.live.generation());
  if (commit.dry_run()) return;
  if (moment) {
    // What is loaded now may be dropped before the commit is due.
    if (draft.extent != Extent::continuous) {
      prepared.assets.tables.insert(core.live.assets().tables.begin(), core.live.assets().tables.end());
      prepared.assets.tunings.insert(core.live.assets().tunings.begin(), core.live.assets().tunings.end());
      prepared.assets.plugins.insert(core.live.assets().plugins.begin(), core.live.assets().plugins.end());
    }
    committed.set_scheduled(true);
    return core.timeline.schedule(*call, std::move(prepared), *moment);
  }

  const Frame frame = commit.midi().empty() ? kAtOnce : core.rig.clock().stamp();
  if (!commit.changes().empty()) {
    committed.mutable_route_ids()->Assign(draft.route_ids.begin(), draft.route_ids.end());
    committed.mutable_cc_map_ids()->Assign(draft.cc_map_ids.begin(), draft.cc_map_ids.end());
    const bool may_warn = draft.extent == Extent::structure;
    const auto known = may_warn ? scene_warnings(core) : std::vector<std::string>();
    const Generation handed_over =
        core.committer.land(std::move(draft), prepared.assets, *call->client, frame);
    for (const std::string& warning : may_warn ? scene_warnings(core) : known) {
      if (retries_plugins(commit) || std::ranges::count(known, warning) == 0) committed.add_warnings(warning);
    }
    committed.set_generation(core.live.generation());
    if (!commit.no_wait()) core.committer.reply_when_heard(call, handed_over);
  }
  if (commit.midi().empty()) return;
  call->client->follow(midi_bytes(commit.midi()), false);
  core.timeline.play_now(*call->client, frame, midi_bytes(commit.midi()));
}

void prepare_then_finish(Core& core, const CallPointer& call) {
  const auto prepared = std::make_shared<Prepared>();
  load_then(
      core, call,
      [prepared, &commit = call->request.commit(), ground = core.committer.groundwork(*call->client)] {
        *prepared = prepare(commit, ground);
      },
      [&core, call, prepared] { finish_commit(core, call, std::move(*prepared)); });
}

void land_step(Core& core, const CallPointer& call, Direction direction, const engine::Assets& loaded) {
  model::Scene stepped = core.committer.history().preview(direction, core.live.scene());
  const Generation handed_over = core.committer.land(std::move(stepped), loaded, direction);
  call->reply.mutable_committed()->set_generation(core.live.generation());
  core.committer.reply_when_heard(call, handed_over);
}

}  // namespace

void commit(Core& core, const CallPointer& call) {
  v1::Commit& request = *call->request.mutable_commit();
  if (request.staged()) put_staged_first(*call->client, request);
  if (static_cast<std::size_t>(request.changes_size()) > kMaxChanges) throw too_many_changes();
  check_midi(midi_bytes(request.midi()));
  if (brings_documents(request.changes())) return prepare_then_finish(core, call);
  finish_commit(core, call, {});
}

void stage(Call& call) {
  Client& client = *call.client;
  v1::Stage& request = *call.request.mutable_stage();
  const std::size_t bytes = client.staged_bytes + request.ByteSizeLong();
  if (static_cast<std::size_t>(client.staged.size()) + request.changes_size() > kMaxChanges ||
      bytes > kMaxRequestBytes) {
    client.staged_too_much = true;
    throw too_many_changes();
  }
  for (v1::Change& change : *request.mutable_changes()) *client.staged.Add() = std::move(change);
  client.staged_bytes = bytes;
  call.reply.mutable_staged()->set_changes(client.staged.size());
}

void abort(Call& call) {
  drop_staged(*call.client);
  call.reply.mutable_staged();
}

void step(Core& core, const CallPointer& call, Direction direction) {
  const model::Scene stepped = core.committer.history().preview(direction, core.live.scene());
  if (!needs_loading(stepped, core.live.scene(), {})) return land_step(core, call, direction, {});

  // The history keeps no tables or instances. One that has gone since is left silent, or the step would block
  // all before it.
  const auto loaded = std::make_shared<engine::Assets>(core.live.assets());
  load_then(
      core, call,
      [loaded, stepped, &library = core.library, demands = model::plugin_demand(core.live.scene(), stepped),
       rate = core.rig.engine().sample_rate()] {
        std::vector<std::string> failures;
        *loaded = library.load_assets(stepped, *loaded, library::Reach::any_file, &failures);
        try {
          loaded->stock = std::make_shared<engine::PluginStock>(demands, *loaded, rate);
        } catch (const Error& error) {
          failures.emplace_back(error.what());
        }
        for (const std::string& failure : failures) io::log::warn(failure);
      },
      [&core, call, direction, loaded, generation = core.live.generation()] {
        if (generation != core.live.generation()) {
          throw Error(ErrorCode::conflict,
                      "the scene was changed while that step's files were loading; try again");
        }
        land_step(core, call, direction, *loaded);
      });
}

void learn(Core& core, const CallPointer& call) {
  const v1::Learn& request = call->request.learn();
  const double seconds = request.timeout_seconds() == 0 ? kLearnSeconds : request.timeout_seconds();
  if (!(seconds > 0 && seconds <= kMaxLearnSeconds)) {
    throw Error(ErrorCode::invalid, "learning waits for between 0 and " +
                                        std::to_string(std::lround(kMaxLearnSeconds)) + " seconds");
  }
  v1::Commit trial;
  *trial.add_changes()->mutable_add_cc_map() = request.map();
  core.committer.draft(trial, {});
  core.committer.await_controller(call,
                                  Clock::now() + std::chrono::milliseconds(std::lround(seconds * 1000)));
}

}  // namespace carillon::control::commands
