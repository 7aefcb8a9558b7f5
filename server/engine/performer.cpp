#include "engine/performer.h"

#include <algorithm>

#include "engine/notes/allocator.h"
#include "model/scene_rows.h"
#include "rt/audio_scope.h"

namespace carillon::engine {
namespace {

constexpr auto kRelaxed = std::memory_order_relaxed;

/// The MIDI specification's limit on silence from a device that sends active sensing.
constexpr int kSensingMilliseconds = 300;

/// Only this thread writes the counters, so it needs no locked instruction.
void add_to(std::atomic<std::uint64_t>& counter, std::uint64_t amount) {
  counter.store(counter.load(kRelaxed) + amount, kRelaxed);
}

/// Those that select or carry other things are of no use to MIDI learn.
bool is_learnable(int number) {
  namespace cc = midi::cc;
  const bool selects = number == cc::kBankMsb || (number >= cc::kNrpnLsb && number <= cc::kRpnMsb);
  return !selects && number != cc::kBankLsb && number < cc::kAllSoundOff;
}

}  // namespace

Performer::Performer(Bridge& bridge, int sample_rate)
    : bridge_(bridge),
      sample_rate_(sample_rate),
      graph_(sample_rate, bridge.crew),
      shedder_(sample_rate),
      globals_(model::global_table().size()),
      clock_(sample_rate) {
  cursor_.slice = cursor_.now = bridge.counters.frame.load();
}

void Performer::process(std::span<const dsp::Stereo> outputs, int frames, WorkClock work_clock) noexcept {
  const rt::AudioScope scope;
  const bool timed = work_clock != nullptr && frames > 0 && bridge_.counters.voices.load(kRelaxed) > 1;
  const double began = timed ? work_clock() : 0;
  for (const dsp::Stereo& output : outputs) {
    std::fill_n(output.left, frames, 0.0F);
    std::fill_n(output.right, frames, 0.0F);
  }
  outputs_ = outputs;
  period_start_ = cursor_.now;
  const Frame end = period_start_ + frames;
  find_lanes();
  if (snapshot_ != nullptr && frames > 0) serve_outputs(frames);
  do {
    run_until(std::min(end, cursor_.slice + kSliceFrames));
  } while (cursor_.now < end);
  if (timed) add_to(bridge_.counters.shed_voices, shedder_.relieve(graph_, work_clock() - began, frames));
  publish_counters();
}

void Performer::run_until(Frame end) noexcept {
  if (snapshot_ != nullptr) {
    watch_for_silence();
    follow_tempo();
  }
  // A snapshot comes before the events of its frame, and a panic after them.
  const Frame horizon = std::max(end, cursor_.now + 1);
  for (Frame commit_due = bridge_.handover.next_due();;) {
    Frame event_due = rt::kNever;
    const Lane* lane = earliest_lane(event_due);
    const Frame panic_due = bridge_.panic_due.load(std::memory_order_acquire);
    const std::optional<int> to_reorder = graph_.frames_to_reorder();
    const Frame reorder_due = to_reorder ? cursor_.slice + *to_reorder : rt::kNever;
    const Frame due = std::max(cursor_.now, std::min({reorder_due, commit_due, event_due, panic_due}));
    if (due >= horizon) break;
    cursor_.now = due;

    if (reorder_due <= due) {
      render_to_cursor();
    } else if (commit_due <= due) {
      render_to_cursor();
      bridge_.handover.adopt(
          [this](const Snapshot& next, Generation generation) { adopt(next, generation); });
      commit_due = bridge_.handover.next_waiting();
    } else if (event_due <= due) {
      take(*lane);
    } else {
      panic();
      Frame handled = panic_due;
      bridge_.panic_due.compare_exchange_strong(handled, rt::kNever);
    }
  }
  cursor_.now = end;
  render_to_cursor();
}

void Performer::render_to_cursor() noexcept {
  const auto frames = static_cast<int>(cursor_.now - cursor_.slice);
  if (frames == 0) return;
  graph_.render({cursor_.slice, cursor_.tempo}, frames, outputs_,
                static_cast<int>(cursor_.slice - period_start_));
  cursor_.slice = cursor_.now;
}

// Snapshots.

void Performer::adopt(const Snapshot& snapshot, Generation generation) noexcept {
  const bool rerouted = snapshot_ == nullptr || snapshot_->routing != snapshot.routing;
  if (rerouted && snapshot_ != nullptr) see_off_devices(*snapshot.routing);
  snapshot_ = &snapshot;
  generation_ = generation;
  cursor_.programs = snapshot.programs.get();
  for (const Snapshot::Block& block : snapshot.blocks) block.settings->adopt(*block.version);
  graph_.adopt(*snapshot.wiring);
  graph_.skip_needless_fades();
  latency_stale_ = true;
  follow_tempo();
  if (!rerouted) return;
  for (const Routing::Input& input : snapshot.routing->inputs)
    input.device->router.set_routes(input.routes, snapshot.routing->outlets);
  find_lanes();
}

/// A program that sends one message and exits is gone before the message is due, and must still be heard.
void Performer::see_off_devices(const Routing& next) noexcept {
  for (const Routing::Input& old : snapshot_->routing->inputs) {
    const auto same = [&](const Routing::Input& input) { return input.device == old.device; };
    if (std::any_of(next.inputs.begin(), next.inputs.end(), same)) continue;
    midi::EventQueue& queue = old.device->queue->live;
    for (std::size_t waiting = queue.fill(); waiting > 0; --waiting) take({&old, &queue, 1});
    old.device->router.let_go();
  }
}

void Performer::follow_tempo() noexcept {
  namespace global = model::global;
  using global::TempoSource;
  const auto source = as<TempoSource>(globals_.value(global::row("tempo_source")));
  std::optional<float> led;
  if (source == TempoSource::automatic || source == TempoSource::midi_clock) led = clock_.tempo(cursor_.now);
  if (!led && (source == TempoSource::automatic || source == TempoSource::transport)) led = transport_tempo_;
  // Wider than the parameter's own range, which an outside clock knows nothing of.
  const float tempo =
      led && *led > 0 ? std::clamp(*led, 1.0F, 1000.0F) : globals_.value(global::row("tempo"));
  if (tempo == cursor_.tempo) return;
  render_to_cursor();
  cursor_.tempo = tempo;
}

// Events.

void Performer::find_lanes() noexcept {
  lanes_.clear();
  if (snapshot_ == nullptr) return;
  for (const Routing::Input& input : snapshot_->routing->inputs) {
    midi::DeviceQueue& queues = *input.device->queue;
    if (queues.ahead.front() != nullptr)
      lanes_.push_back({&input, &queues.ahead, 0, queues.ahead.received()});
    if (queues.live.front() != nullptr) lanes_.push_back({&input, &queues.live, 1, queues.live.received()});
  }
}

Performer::Lane* Performer::earliest_lane(Frame& due) noexcept {
  Lane* earliest = nullptr;
  for (Lane& lane : lanes_) {
    if (lane.queue->taken() == lane.end || lane.queue->front()->frame >= due) continue;
    due = lane.queue->front()->frame;
    earliest = &lane;
  }
  return earliest;
}

void Performer::take(const Lane& lane) noexcept {
  using Kind = midi::Event::Kind;
  const midi::Event event = *lane.queue->front();
  lane.queue->pop();
  Device& device = *lane.input->device;
  device.last_heard = cursor_.now;
  if (event.kind == Kind::message) return play(*lane.input, event.message());
  if (event.kind == Kind::release_all) return device.router.let_go();

  auto& sysex = device.sysex[lane.index];
  for (int at = 0; at < event.size && !sysex.full(); ++at) sysex.push_back(event.bytes[at]);
  if (event.kind == Kind::sysex_piece) return;
  device.router.route_sysex({sysex.begin(), sysex.end()});
  sysex.clear();
}

void Performer::play(const Routing::Input& input, midi::Message message) noexcept {
  Device& device = *input.device;
  if (message.has_channel()) {
    const midi::Router::Outcome outcome = device.router.route(message);
    if (outcome.note_arrived) add_to(bridge_.counters.notes, 1);
    if (message.status() == midi::Status::controller)
      move_parameters(input, message.channel(), outcome.controller);
  } else if (message.status() == midi::Status::clock) {
    clock_.tick(device.id, cursor_.now);
    follow_tempo();
  } else if (message.status() == midi::Status::active_sensing) {
    device.sensing = true;
  } else if (message.status() == midi::Status::reset) {
    device.router.reset();
    device.sensing = false;
  }
}

void Performer::move_parameters(const Routing::Input& input, int channel,
                                const midi::ControllerNews& news) noexcept {
  bool our_own = false;
  for (Echo* echo : input.echoes) our_own |= echo->hear(channel, news, cursor_.now);
  if (our_own) return;
  if (news.nrpn || (!news.rpn && is_learnable(news.plain.number))) {
    const int number = news.nrpn                                        ? news.nrpn->number
                       : news.fourteen_bit && news.fourteen_bit->before ? news.fourteen_bit->number
                                                                        : news.plain.number;
    bridge_.heard.store({input.device->id, static_cast<std::uint16_t>(number),
                         static_cast<std::uint8_t>(channel), news.nrpn.has_value()},
                        kRelaxed);
  }
  bool moved = false;
  for (const Mapping& mapping : input.mappings) {
    const std::optional<float> value = mapping.value_for(channel, news);
    if (!value) continue;
    render_to_cursor();
    mapping.settings().move(mapping.parameter(), *value);
    moved = latency_stale_ = true;
    follow_tempo();
  }
  if (moved) graph_.skip_needless_fades();
}

void Performer::watch_for_silence() noexcept {
  for (const Routing::Input& input : snapshot_->routing->inputs) {
    Device& device = *input.device;
    if (!device.sensing ||
        (cursor_.now - device.last_heard) * 1000 <= Frame{kSensingMilliseconds} * sample_rate_)
      continue;
    device.sensing = false;
    device.router.let_go();
  }
}

void Performer::serve_outputs(int frames) noexcept {
  for (const auto& outlet : snapshot_->routing->outlets) outlet->advance(frames);
  if (cursor_.now < next_echo_) return;
  next_echo_ = cursor_.now + sample_rate_ / Echo::kShowsASecond;
  for (const auto& echo : snapshot_->routing->echoes) echo->show(cursor_.now);
}

void Performer::panic() noexcept {
  render_to_cursor();
  graph_.for_each_node([](Node& node) { node.hush(); });
  if (snapshot_ == nullptr) return;
  for (const Routing::Input& input : snapshot_->routing->inputs) input.device->router.let_go();
  for (const auto& outlet : snapshot_->routing->outlets) outlet->hush();
}

void Performer::publish_counters() noexcept {
  Counters& counters = bridge_.counters;
  int voices = 0;
  int held = 0;
  bool silent = true;
  std::uint64_t resets = graph_.take_resets();
  int latencies = 0;
  graph_.for_each_node([&](Node& node) {
    node.report(bridge_.reports, generation_);
    silent = silent && !node.ringing();
    resets += node.take_faults();
    latencies += node.latency_frames();
    Part* part = node.as_part();
    if (part == nullptr) return;
    voices += part->sounding();
    held += part->held();
    if (Allocator* allocator = part->allocator()) add_to(counters.steals, allocator->take_steals());
  });
  // A plug-in may change its latency at any time.
  if (std::exchange(latencies_, latencies) != latencies) latency_stale_ = true;
  globals_.report(bridge_.reports, generation_);
  if (snapshot_ != nullptr) {
    for (const auto& outlet : snapshot_->routing->outlets) add_to(counters.midi_sent, outlet->take_sent());
  }

  counters.voices.store(voices, kRelaxed);
  counters.peak_voices.store(std::max(voices, counters.peak_voices.load(kRelaxed)), kRelaxed);
  counters.held_notes.store(held, kRelaxed);
  counters.silent.store(silent, kRelaxed);
  counters.tempo.store(cursor_.tempo, kRelaxed);
  add_to(counters.block_resets, resets);
  if (std::exchange(latency_stale_, false)) counters.latency_frames.store(graph_.latency_frames(), kRelaxed);
  counters.frame.store(cursor_.now, std::memory_order_release);
}

}  // namespace carillon::engine
