#include "control/service.h"

#include <algorithm>
#include <sstream>

#include "control/commands.h"
#include "control/core.h"
#include "control/limits.h"
#include "control/scene_warnings.h"
#include "io/log.h"
#include "library/folders.h"
#include "rt/output_tap.h"

namespace carillon::control {
namespace {

/// How often feedback goes out: as often as a screen can show it.
constexpr std::chrono::milliseconds kRound{30};
/// After the fade, for the sound to get through the effects' latency and out of JACK.
constexpr std::chrono::milliseconds kFadeMargin{50};

bool names_a_start(const ServiceOptions& options) { return !options.scene.empty() || !options.patch.empty(); }

model::Scene named_start(const ServiceOptions& options, const library::Library& library) {
  if (!options.scene.empty()) return library.load_scene(options.scene, library::Reach::any_file);
  const library::NamedPatch patch = library.load_patch(options.patch, library::Reach::any_file);
  // One that is held back is no fault of the flag's, and refusing it would be the loop that holding prevents.
  if (const auto& plugin = patch.patch->plugin(); plugin && !plugin->info().held)
    model::check_playable(plugin->info());
  model::Scene scene = library.default_scene();
  scene.part(part_or_first(scene, "").name).load_patch(patch.patch, patch.name);
  return scene;
}

/// What a flag names must load. Nothing in the state folder may keep the server from starting.
void play_first_scene(Core& core, const ServiceOptions& options) {
  model::Scene scene;
  engine::Assets assets;
  if (names_a_start(options)) {
    scene = named_start(options, core.library);
    assets = core.library.load_assets(scene, {}, library::Reach::any_file);
  }
  const auto saved = core.saved.restore(core.library, core.warnings);
  if (names_a_start(options)) {
    if (saved && *saved != scene) core.saved.keep_replaced(*saved);
  } else {
    try {
      scene = saved ? *saved : core.library.default_scene();
    } catch (const Error& error) {
      core.warnings.push_back(std::string(error.what()) + "; the factory's default scene is used");
      scene = library::Library(core.factory_folder, {}).default_scene();
    }
    assets = core.library.load_assets(scene, {}, library::Reach::any_file, &core.warnings);
  }
  for (const std::string& warning : core.warnings) io::log::warn(warning);
  core.committer.start(scene, assets, core.saved.read(Note::next_ids));
  for (const std::string& warning : scene_warnings(core)) io::log::warn(warning);
  core.on_trial = !assets.plugins.empty();
  if (!core.on_trial) core.crash_guard.end_trial();
}

void watch_trial(Core& core, Clock::time_point now) {
  if (!core.on_trial || now - core.started < CrashGuard::kTrial) return;
  core.on_trial = false;
  core.loader.run([&guard = core.crash_guard] { guard.end_trial(); });
}

std::set<std::string> lines_of(const std::string& text) {
  std::set<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) {
    if (!line.empty()) lines.insert(line);
  }
  return lines;
}

void keep_scene(Core& core) {
  core.live.absorb();
  if (std::exchange(core.saved_serial, core.live.serial()) != core.live.serial())
    core.saved.keep(core.live.scene());
}

/// A timed commit may keep a client that has gone, so what it held is freed here.
void see_off_closed_clients(Core& core) {
  std::erase_if(core.clients, [&](const std::shared_ptr<Client>& client) {
    if (!client->closed || client->loading) return false;
    core.timeline.let_go(*client, client->held.release());
    client->staged = Changes();
    client->feed = {};
    return true;
  });
}

/// However many listen, the audio thread makes one copy; with nobody, none.
void share_audio(Core& core) {
  rt::OutputTap& tap = core.rig.jack().tap();
  const std::string samples = read_samples(tap);
  bool wanted = false;
  for (const std::shared_ptr<Client>& client : core.clients) {
    if (!client->admitted || !client->feed.wants(v1::TOPIC_AUDIO)) continue;
    client->feed.audio().add(samples, core.rig.engine().sample_rate());
    wanted = true;
  }
  tap.set_open(wanted);
}

void signal_clients(Core& core, Clock::time_point now) {
  // Read even when nobody looks, so that a new subscriber does not get a peak from long ago.
  const std::vector<engine::Meter> meters = core.rig.engine().read_meters();

  // A signal may open or destroy sessions, its own too.
  for (const std::shared_ptr<Client>& client : std::vector(core.clients)) {
    std::function<void()> signal;
    if (std::exchange(client->revoked, false)) {
      signal = client->signals.revoked;
    } else if (client->admitted) {
      client->feed.catch_up(core, meters, now);
      const bool freed = client->queue.empty() && std::exchange(client->was_busy, false);
      if (freed || client->feed.has_news()) signal = client->signals.events_ready;
    }
    if (signal) signal();
  }
}

/// Before anything is taken down, which may wait on JACK, Avahi or a file for longer than systemd does.
void save_after_fade(Core& core, Clock::time_point now) {
  if (!core.after_fade || now < core.fade_ends) return;
  keep_scene(core);
  core.saved.flush([then = std::exchange(core.after_fade, {})](const std::string& /*error*/) { then(); });
}

void feed_watchdog(Core& core, Clock::time_point now) {
  const auto interval = core.watchdog.interval();
  if (!interval || now < core.next_feeding) return;
  core.next_feeding = now + *interval;
  core.watchdog.feed(core.rig.jack().running(), core.rig.jack().periods());
}

}  // namespace

Core::Core(const ServiceOptions& options, EventLoop loop)
    : post(std::move(loop.post)),
      tick_at(std::move(loop.tick_at)),
      endpoints(options.endpoints),
      factory_folder(library::factory_folder()),
      saved(options.state_folder, post),
      library(factory_folder, options.state_folder) {}

void Core::tick_within(Clock::duration delay) {
  const Clock::time_point time = Clock::now() + delay;
  if (time >= next_tick) return;
  next_tick = time;
  tick_at(time);
}

void Core::check_room(const Caller& caller, bool admitted) const {
  std::size_t alike = 0;
  std::size_t from_there = 0;
  for (const auto& client : clients) {
    const bool gone = client->closed && !client->loading;
    if (gone || client->caller.transport != caller.transport || client->admitted != admitted) continue;
    ++alike;
    if (client->caller.address == caller.address) ++from_there;
  }
  if (!admitted && from_there >= kMaxStrangers) {
    throw Error(ErrorCode::limit, "at most " + std::to_string(kMaxStrangers) +
                                      " connections from one address may be waiting to show a token");
  }
  if (alike >= kMaxClients) {
    throw Error(ErrorCode::limit,
                "the server takes at most " + std::to_string(kMaxClients) + " clients of this kind");
  }
}

void Core::review_clients() {
  for (const auto& client : clients) {
    if (!client->admitted || access.allows(client->caller)) continue;
    client->admitted = false;
    client->revoked = true;
    timeline.let_go(*client, client->pressed.release());
  }
}

void check(const ServiceOptions& options) {
  Access().set_allow_list(options.allow_list);
  const library::Library library(library::factory_folder(), options.state_folder);
  std::vector<DamagedFile> damaged;
  const auto scene = names_a_start(options) ? named_start(options, library)
                                            : read_saved_scene(options.state_folder, library, damaged);
  if (!damaged.empty()) throw Error(ErrorCode::invalid, damaged.front().reason);
  library.load_whole(scene ? *scene : library.default_scene(), kRateBeforeJack);
}

Service::Service(const ServiceOptions& options, EventLoop loop)
    : core_(std::make_unique<Core>(options, std::move(loop))), control_(*core_), options_(options) {
  Core& core = *core_;
  core.access.set_allow_list(options.allow_list);
  core.access.read_pairings(core.saved.read(Note::pairings));
  play_first_scene(core, options);
  core.tick_within({});
}

void Service::start_audio() {
  Core& core = *core_;
  core.memory_lock = io::lock_memory();
  core.realtime = io::probe_realtime();
  for (const std::string& problem : {core.memory_lock.problem, core.realtime.problem}) {
    if (!problem.empty()) io::log::warn(problem);
  }
  core.rig.start({options_.jack_server, options_.jack_name, options_.auto_connect, options_.connect_to,
                  options_.threads, options_.shed_load},
                 lines_of(core.saved.read(Note::closed_devices)), core.post);
  keep_scene(core);
}

Service::~Service() {
  if (core_->saved_serial != 0) keep_scene(*core_);
}

void Service::tick() {
  Core& core = *core_;
  const Clock::time_point now = Clock::now();
  // Asked for first, so that a chore that throws cannot end the ticks.
  const bool round = now >= core.next_round;
  if (round) core.next_round = now + kRound;
  core.next_tick = Clock::time_point::max();
  core.tick_within(core.next_round - now);

  save_after_fade(core, now);
  see_off_closed_clients(core);
  core.timeline.tick(now);
  core.committer.tick(now);
  if (round) {
    core.rig.tick(now);
    keep_scene(core);
    core.saved.tick(now);
    share_audio(core);
    signal_clients(core, now);
    feed_watchdog(core, now);
    watch_trial(core, now);
  }
}

void Service::reconfigure(const ServiceOptions& options) {
  core_->access.set_allow_list(options.allow_list);
  core_->endpoints = options.endpoints;
  core_->review_clients();
}

void Service::run_on_loader(std::function<void()> job) { core_->loader.run(std::move(job)); }

void Service::fade_out(std::function<void()> then) {
  Core& core = *core_;
  core.rig.remove_devices();
  commands::panic(core);
  core.fade_ends = Clock::now();
  if (core.rig.running()) {
    // The panic may wait behind timed events, then for its period, and that period has to be played.
    const std::chrono::milliseconds periods(3000 * core.rig.clock().period() /
                                            core.rig.engine().sample_rate());
    core.fade_ends += Timeline::kLead + periods + kFadeMargin;
  }
  core.after_fade = std::move(then);
}

}  // namespace carillon::control
