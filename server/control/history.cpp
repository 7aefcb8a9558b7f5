#include "control/history.h"

#include <algorithm>

#include "control/limits.h"
#include "model/error.h"
#include "model/path.h"

namespace carillon::control {
namespace {

using model::Block;
using model::Scene;
using model::Settings;
using model::Shared;

Shared<Settings> carry(Shared<Settings> present, const Shared<Settings>& from, const Shared<Settings>& to) {
  if (from == to) return present;
  present.edit([&](Settings& settings) {
    for (const model::Parameter& parameter : to->table().parameters()) {
      if (!from->same(parameter.id, *to)) settings.copy(parameter.id, *to);
    }
  });
  return present;
}

/// Does to `present` what turns `from` into `to`. It differs from `from` only by what MIDI has done.
Scene carry(const Scene& present, const Scene& from, Scene to) {
  to.globals = carry(present.globals, from.globals, to.globals);
  for (Block& block : to.blocks) {
    const Block* was = from.find(block.name);
    const Block* is = present.find(block.name);
    if (was == nullptr || is == nullptr || was->type != block.type) continue;
    if (was->load.serial != block.load.serial) {
      block.load_patch(block.settings, block.patch_name);
    } else {
      block.settings = carry(is->settings, was->settings, block.settings);
      if (was->patch_name == block.patch_name) block.patch_name = is->patch_name;
      block.load = is->load;
    }
  }
  return to;
}

Scene with_values(Scene scene, const Scene& source, const std::set<std::string>& paths) {
  for (const std::string& path : paths) {
    model::set(scene, model::resolve(scene, path), model::get(source, model::resolve(source, path)));
  }
  return scene;
}

}  // namespace

void History::record(Step step) {
  undone_.clear();
  // Two hands on two faders take turns, so the sweep that this continues may lie a few steps back.
  for (auto sweep = done_.rbegin(); sweep != done_.rend() && !step.paths.empty(); ++sweep) {
    if (sweep->paths.empty() || sweep->author != step.author || step.time - sweep->time > kSweepGap) break;
    if (!std::includes(sweep->paths.begin(), sweep->paths.end(), step.paths.begin(), step.paths.end()))
      continue;
    for (auto later = done_.rbegin(); later != sweep; ++later) sweep->paths.merge(later->paths);
    sweep->after = std::move(step.after);
    sweep->time = step.time;
    done_.erase(sweep.base(), done_.end());
    return;
  }
  done_.push_back(std::move(step));
  if (done_.size() > kUndoSteps) done_.pop_front();
}

Scene History::preview(Direction direction, const Scene& present) const {
  const bool back = direction == Direction::undo;
  if (pile(direction).empty()) {
    throw Error(ErrorCode::conflict, back ? "there is nothing to undo" : "there is nothing to redo");
  }
  const Step& step = pile(direction).back();
  const Scene& to = back ? step.before : step.after;
  if (!step.paths.empty()) return with_values(present, to, step.paths);
  return carry(present, back ? step.after : step.before, to);
}

void History::move(Direction direction) {
  auto& from = direction == Direction::undo ? done_ : undone_;
  auto& to = direction == Direction::undo ? undone_ : done_;
  to.push_back(std::move(from.back()));
  from.pop_back();
  if (!done_.empty()) done_.back().author.clear();  // The next edit starts a step of its own.
}

}  // namespace carillon::control
