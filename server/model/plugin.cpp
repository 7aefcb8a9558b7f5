#include "model/plugin.h"

#include <algorithm>
#include <atomic>
#include <mutex>

#include "model/effect_rows.h"
#include "model/error.h"
#include "model/limits.h"
#include "model/patch_rows.h"
#include "model/spelling.h"

namespace carillon::model {
namespace {

std::atomic<std::uint64_t> plugins_made{0};

using Controls = std::vector<PluginControl>;

/// A voice is a whole instance, so a patch has to ask for more than one.
constexpr auto kPluginPolyphonyRows = [] {
  auto rows = patch::kPolyphonyRows;
  rows[RowKey<patch::kPolyphonyRows>("max_voices").index].initial = 1;
  return rows;
}();

constexpr std::array kPluginEffectRows{toggle(fx::kBypassRow.key, false, "Lets the sound pass untouched.")};

/// A symbol is unique and a name need not be, so symbols go first.
std::optional<std::size_t> find_control(const Controls& controls, std::string_view wanted) {
  for (const auto label : {&PluginControl::symbol, &PluginControl::name}) {
    for (std::size_t index = 0; index < controls.size(); ++index) {
      if (same_ignoring_case(controls[index].*label, wanted)) return index;
    }
  }
  return std::nullopt;
}

Error no_such_control(const PluginInfo& info, const std::string& wanted) {
  std::vector<std::string> known;
  for (const PluginControl& control : info.controls)
    known.insert(known.end(), {control.symbol, control.name});
  return invalid(plugin_title(info.uri) + " has no control " + quote(wanted) + did_you_mean(wanted, known));
}

std::optional<std::size_t> note_control(const PluginInfo& info, const std::optional<std::string>& wish,
                                        std::initializer_list<std::string_view> usual_names) {
  if (wish && wish->empty()) return std::nullopt;
  if (wish) {
    if (const auto found = find_control(info.controls, *wish)) return found;
    throw no_such_control(info, *wish);
  }
  if (info.audio_inputs > 0) return std::nullopt;
  for (const std::string_view name : usual_names) {
    if (const auto found = find_control(info.controls, name)) return found;
  }
  return std::nullopt;
}

}  // namespace

PluginPointer Plugin::make(PluginInfo info, PluginWishes wishes, Kept kept) {
  static std::mutex mutex;
  static std::vector<std::weak_ptr<const Plugin>> living;

  if (info.problem.empty() && wishes.as_effect && info.audio_inputs == 0)
    info.problem = "has no audio input, so it is no effect; load it into a part";
  if (info.problem.empty()) {
    kept.clear();
  } else {
    info.controls.clear();
  }

  const std::lock_guard lock(mutex);
  std::erase_if(living, [](const auto& each) { return each.expired(); });
  for (const auto& each : living) {
    PluginPointer known = each.lock();
    if (known && known->info_ == info && known->wishes_ == wishes && known->kept_ == kept) return known;
  }
  auto made = std::make_shared<const Plugin>(std::move(info), std::move(wishes), std::move(kept));
  living.push_back(made);
  return made;
}

Plugin::Plugin(PluginInfo info, PluginWishes wishes, Kept kept)
    : serial_(++plugins_made), info_(std::move(info)), wishes_(std::move(wishes)), kept_(std::move(kept)) {
  if (!wishes_.as_effect) choose_role();
  make_table();
}

void Plugin::choose_role() {
  role_ = PluginRole::free_running;
  if (!wishes_.midi || !info_.problem.empty()) return;
  NoteControls found{note_control(info_, wishes_.freq, {"freq", "frequency", "pitch"}),
                     note_control(info_, wishes_.gate, {"gate"}),
                     note_control(info_, wishes_.vel, {"vel", "velocity"})};
  const bool named = (wishes_.freq && found.freq) || (wishes_.vel && found.vel);
  if (!found.gate && !named) {
    if (info_.midi_input) role_ = PluginRole::instrument;
    return;
  }

  // A control that the patch names for one job is not also detected for another.
  const std::array jobs{std::pair(&found.freq, &wishes_.freq), std::pair(&found.gate, &wishes_.gate),
                        std::pair(&found.vel, &wishes_.vel)};
  for (const auto& [control, wish] : jobs) {
    for (const auto& [other, other_wish] : jobs) {
      if (other == control || !*control || *other != *control) continue;
      if (*wish && *other_wish) throw invalid("freq, gate and vel cannot share the control " + quote(**wish));
      if (!*wish) control->reset();
    }
  }
  role_ = PluginRole::generator;
  notes_ = found;
}

void Plugin::make_table() {
  for (std::size_t index = 0; index < info_.controls.size(); ++index) {
    if (index == notes_.freq || index == notes_.gate || index == notes_.vel) continue;
    const PluginControl& control = info_.controls[index];
    controls_.push_back(index);
    std::string& key = keys_.emplace_back(control.symbol);
    if (wishes_.as_effect && key == fx::kBypassRow.key) {
      while (std::ranges::count(info_.controls, key, &PluginControl::symbol) > 0) key += '_';
    }
    helps_.push_back(control.comment.empty() ? control.name : control.name + ": " + control.comment);
    choices_.emplace_back(control.choices.begin(), control.choices.end());
  }
  for (std::size_t row = 0; row < controls_.size(); ++row) {
    const PluginControl& control = info_.controls[controls_[row]];
    rows_.push_back({keys_[row], control.kind, control.unit, control.range, control.initial,
                     control.kind == Kind::number ? 0.0F : 1.0F, choices_[row], helps_[row]});
  }

  std::vector<SectionLayout> sections{{"", 1, kPluginEffectRows}};
  if (!wishes_.as_effect) {
    sections = {patch::top, patch::polyphony, patch::mpe, patch::tuning};
    sections[1].rows = kPluginPolyphonyRows;
  }
  first_control_ = sections.back().end();
  sections.push_back({wishes_.as_effect ? "" : kPluginControlsBranch, 1, rows_, first_control_});
  table_ = ParameterTable(sections);
}

const Parameter& Plugin::control_named(const std::string& name) const {
  auto row = static_cast<std::size_t>(std::ranges::find(keys_, name) - keys_.begin());
  if (row < keys_.size()) return table_[static_cast<ParamId>(first_control_ + row)];

  const auto index = find_control(info_.controls, name);
  if (!index) throw no_such_control(info_, name);
  const PluginControl& control = info_.controls[*index];
  const auto namesake = [&](const PluginControl& other) { return same_ignoring_case(other.name, name); };
  if (!same_ignoring_case(control.symbol, name) && std::ranges::count_if(info_.controls, namesake) > 1)
    throw invalid("several controls are named " + quote(name) + "; give a symbol, such as " +
                  quote(control.symbol));
  row = static_cast<std::size_t>(std::ranges::find(controls_, *index) - controls_.begin());
  if (row == controls_.size())
    throw invalid("notes drive the control " + quote(name) + "; to set it yourself, add \"midi\": false");
  return table_[static_cast<ParamId>(first_control_ + row)];
}

std::string_view name_of(PluginRole role) {
  constexpr auto kNames =
      std::to_array<std::string_view>({"generator", "instrument", "free_running", "effect"});
  return kNames[static_cast<std::size_t>(role)];
}

void check_plugin_uri(const std::string& uri) {
  const auto unfit = [](unsigned char letter) { return letter <= ' ' || letter == 0x7F; };
  if (uri.size() > kMaxTextBytes || uri.find(':') == std::string::npos || !is_utf8(uri) ||
      std::ranges::any_of(uri, unfit)) {
    throw invalid(quote(uri) + " is not a plug-in's URI; `carillon plugin list` shows them");
  }
}

std::string plugin_title(const std::string& uri) { return "the plug-in <" + uri + ">"; }

void check_playable(const PluginInfo& info) {
  if (info.problem.empty()) return;
  throw Error(info.installed ? ErrorCode::unavailable : ErrorCode::not_found,
              plugin_title(info.uri) + " " + info.problem);
}

}  // namespace carillon::model
