#include "lv2/host.h"

#include <dlfcn.h>

#include "lv2/blame.h"
#include "lv2/caretaker.h"
#include "lv2/instance.h"
#include "lv2/port_facts.h"
#include "lv2/state.h"
#include "model/error.h"

namespace carillon::lv2 {
namespace {

using BlueprintPointer = std::shared_ptr<const Blueprint>;

/// Returns the problem, if there is one.
std::string try_out(const BlueprintPointer& blueprint) {
  {
    // It is never unloaded, which many libraries do not survive. lilv would not say why it cannot be loaded.
    const Blame blame(blueprint->info.uri);
    if (dlopen(blueprint->binary.c_str(), RTLD_NOW | RTLD_LOCAL) == nullptr)
      return std::string("cannot be loaded: ") + dlerror();
  }
  try {
    const Instance trial(blueprint, model::PluginRole::generator, "", kNominalRate, nullptr);
    return "";
  } catch (const Error& error) {
    return error.what();
  }
}

}  // namespace

/// The lilv mutex guards all but the caretaker.
struct Host::Inside {
  struct Known {
    BlueprintPointer blueprint;
    std::optional<std::string> trial;  ///< What try_out() said.
  };

  void rescan() {
    Bundles bundles = find_bundles();
    if (world != nullptr && world->bundles() == bundles) return;
    world = std::make_shared<const World>(std::move(bundles));
    std::erase_if(known, [&](const auto& each) {
      const LilvPlugin* plugin = world->find(each.first);
      const Blueprint& old = *each.second.blueprint;
      return plugin == nullptr || world->bundle_of(plugin) != std::pair(old.bundle, old.info.revision);
    });
  }

  /// As of the last scan. Null if it is not installed.
  Known* look_up(const std::string& uri) {
    if (const auto found = known.find(uri); found != known.end()) return &found->second;
    const LilvPlugin* plugin = world->find(uri);
    if (plugin == nullptr) return nullptr;
    return &known.emplace(uri, Known{std::make_shared<const Blueprint>(world, plugin)}).first->second;
  }

  /// As it is on the disk now.
  Known* find(const std::string& uri) {
    const auto found = known.find(uri);
    if (found == known.end() ||
        revision_of(found->second.blueprint->bundle) != found->second.blueprint->info.revision)
      rescan();
    return look_up(uri);
  }

  model::PluginInfo info_of(const std::string& uri, const Known* entry) const {
    if (entry == nullptr) return {.uri = uri, .problem = "is not installed (see `carillon plugin list`)"};
    model::PluginInfo info = entry->blueprint->info;
    if (info.problem.empty()) info.problem = entry->trial.value_or("");
    for (const auto& [held_uri, problem] : held) {
      if (!info.problem.empty() || (held_uri != uri && held_uri != kEveryPlugin)) continue;
      info.problem = problem;
      info.held = true;
    }
    return info;
  }

  std::shared_ptr<const World> world;
  std::map<std::string, Known> known;
  std::map<std::string, std::string> held;
  Caretaker caretaker;
};

class Host::Source final : public engine::PluginSource {
 public:
  Source(BlueprintPointer blueprint, model::PluginRole role, Pace pace)
      : blueprint_(std::move(blueprint)), role_(role), pace_(pace) {}

  std::shared_ptr<engine::PluginInstance> make(const std::string& state, int sample_rate) const override {
    if (pace_ == Pace::offline)
      return std::make_shared<Instance>(blueprint_, role_, state, sample_rate, nullptr);
    Caretaker& caretaker = host_->inside_->caretaker;
    const auto instance =
        std::make_shared<Instance>(blueprint_, role_, state, sample_rate, &caretaker.bell());
    caretaker.take_on(instance);
    return {instance.get(),
            [host = host_](const Instance* unused) { host->inside_->caretaker.retire(unused); }};
  }

 private:
  std::shared_ptr<Host> host_ = shared();
  BlueprintPointer blueprint_;
  model::PluginRole role_;
  Pace pace_;
};

std::shared_ptr<Host> Host::shared() {
  static std::mutex mutex;
  static std::weak_ptr<Host> living;
  const std::lock_guard lock(mutex);
  std::shared_ptr<Host> host = living.lock();
  if (host == nullptr) living = host = std::shared_ptr<Host>(new Host);
  return host;
}

Host::Host() : inside_(std::make_unique<Inside>()) {}

Host::~Host() {
  const std::lock_guard lock(lilv_mutex());
  inside_->world.reset();
}

std::vector<model::PluginInfo> Host::list() {
  const std::lock_guard lock(lilv_mutex());
  inside_->rescan();
  std::vector<model::PluginInfo> all;
  for (const std::string& uri : inside_->world->plugin_uris())
    all.push_back(inside_->info_of(uri, inside_->look_up(uri)));
  return all;
}

model::PluginInfo Host::describe(const std::string& uri) {
  const std::lock_guard lock(lilv_mutex());
  return inside_->info_of(uri, inside_->find(uri));
}

model::PluginInfo Host::open(const std::string& uri) {
  const std::lock_guard lock(lilv_mutex());
  Inside::Known* entry = inside_->find(uri);
  if (inside_->info_of(uri, entry).problem.empty() && !entry->trial) entry->trial = try_out(entry->blueprint);
  return inside_->info_of(uri, entry);
}

std::shared_ptr<engine::PluginSource> Host::source(const model::PluginPointer& plugin, Pace pace) {
  const std::lock_guard lock(lilv_mutex());
  const model::PluginInfo& wanted = plugin->info();
  model::check_playable(wanted);
  model::PluginInfo present = open(wanted.uri);
  present.revision = wanted.revision;
  if (present.problem.empty() && present != wanted)
    present.problem = "has changed; try `carillon plugin reload`";
  model::check_playable(present);
  return std::make_shared<Source>(inside_->look_up(wanted.uri)->blueprint, plugin->role(), pace);
}

void Host::hold_back(const std::string& uri, std::string problem) {
  const std::lock_guard lock(lilv_mutex());
  inside_->held[uri] = std::move(problem);
}

void Host::forgive() {
  const std::lock_guard lock(lilv_mutex());
  inside_->held.clear();
  for (auto& [uri, entry] : inside_->known) {
    if (entry.trial != "") entry.trial.reset();
  }
}

void Host::check_state(const std::string& state) { check_preset(state); }

}  // namespace carillon::lv2
