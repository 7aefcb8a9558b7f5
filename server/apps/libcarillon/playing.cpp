// The [audio], [sender] and [any] functions. None allocates, locks or throws, even to fail.
#include <array>
#include <cmath>
#include <limits>

#include "boundary.h"
#include "handles.h"
#include "model/limits.h"

using namespace carillon;
using namespace carillon::c_library;

namespace {

carillon_result refuse(const char* literal) noexcept { return fail(CARILLON_ERROR_INVALID, literal); }

/// One block of the host's. It is rendered in one piece unless its events would overfill a queue.
class HostBlock {
 public:
  HostBlock(engine::Engine& engine, std::span<float* const> channels) noexcept
      : engine_(engine), channels_(channels), first_(engine.frame()) {}

  void queue(midi::EventQueue& events, int frame, std::span<const std::uint8_t> bytes) noexcept {
    while (!bytes.empty()) {
      if (events.room() < kPieceBytes + midi::kMaxSysexBytes) {
        render_to(frame);
        render_to(frame);  // No frames, but it takes the events of this one.
      }
      const std::size_t size = std::min(bytes.size(), kPieceBytes);
      events.push(first_ + frame, bytes.first(size));
      bytes = bytes.subspan(size);
    }
  }

  void render_to(int frame) noexcept {
    std::array<dsp::Stereo, model::kMaxOutputs> buffers;
    const std::span outputs(buffers.data(), channels_.size() / 2);
    for (std::size_t pair = 0; pair < outputs.size(); ++pair) {
      outputs[pair] = dsp::Stereo{channels_[2 * pair], channels_[2 * pair + 1]} + rendered_;
    }
    engine_.process(outputs, frame - rendered_);
    rendered_ = frame;
  }

 private:
  /// A piece takes at most a place for each of its bytes, and those of a SysEx message that it ends.
  static constexpr std::size_t kPieceBytes = 256;

  engine::Engine& engine_;
  std::span<float* const> channels_;
  Frame first_;
  int rendered_ = 0;
};

}  // namespace

carillon_result carillon_process(carillon_engine* engine, float* const* channels, uint32_t channel_count,
                                 uint32_t frames, const carillon_event* events, size_t event_count) {
  static_assert(2 * model::kMaxOutputs == 32, "carillon.h and the message below state it");
  if (engine == nullptr) return refuse("engine is null");
  if (channel_count == 0 || channel_count % 2 != 0 || channel_count > 2 * model::kMaxOutputs) {
    return refuse("channel_count must be even, from 2 to 32");
  }
  if (channels == nullptr || std::count(channels, channels + channel_count, nullptr) > 0) {
    return refuse("channels is null, or one of them is");
  }
  if (frames > std::numeric_limits<int>::max()) return refuse("frames is negative, or 2^31 or more");
  if (events == nullptr && event_count > 0) return refuse("events is null");

  const DefaultArithmetic arithmetic;
  HostBlock block(engine->engine, {channels, channel_count});
  carillon_result result = CARILLON_OK;
  std::uint32_t frame = 0;
  for (const carillon_event& event : std::span(events, event_count)) {
    if (event.device == nullptr || event.device->owner != engine || (event.count > 0 && !event.bytes)) {
      result = refuse("an event with no bytes, or no device of this engine, was passed over");
      continue;
    }
    frame = std::clamp(event.frame, frame, std::max(frames, 1U) - 1);
    if (frame != event.frame) result = refuse("an event out of order or past the block's end was moved");
    block.queue(event.device->queue->ahead, static_cast<int>(frame), {event.bytes, event.count});
  }
  block.render_to(static_cast<int>(frames));
  engine->knows_latency.store(true, std::memory_order_release);
  return result;
}

carillon_result carillon_set_transport_tempo(carillon_engine* engine, double beats_a_minute) {
  if (engine == nullptr) return refuse("engine is null");
  const DefaultArithmetic arithmetic;
  const auto tempo = static_cast<float>(beats_a_minute);
  if (!std::isfinite(tempo) || tempo < 0) return refuse("the tempo must be a finite number, or 0 for none");
  engine->engine.set_transport_tempo(tempo > 0 ? std::optional(tempo) : std::nullopt);
  return CARILLON_OK;
}

carillon_result carillon_send_midi(carillon_device* device, const uint8_t* bytes, size_t count) {
  if (device == nullptr) return refuse("device is null");
  if (bytes == nullptr && count > 0) return refuse("bytes is null");
  midi::EventQueue& events = device->queue->live;
  const std::uint64_t dropped = events.dropped();
  events.push(kAtOnce, {bytes, count});
  if (events.dropped() == dropped) return CARILLON_OK;
  return fail(CARILLON_ERROR_LIMIT, "the device's queue is full, and MIDI was dropped");
}

carillon_result carillon_get_queue_counts(const carillon_device* device, carillon_queue_counts* counts) {
  if (device == nullptr) return refuse("device is null");
  const midi::EventQueue& events = device->queue->live;
  return write_struct<carillon_queue_counts>({.fill = events.fill(),
                                              .room = events.room(),
                                              .received = events.received(),
                                              .dropped = events.dropped()},
                                             counts);
}

carillon_result carillon_get_status(const carillon_engine* engine, carillon_status* status) {
  if (engine == nullptr) return refuse("engine is null");
  const bool knows_latency = engine->knows_latency.load(std::memory_order_acquire);
  const engine::Statistics now = engine->engine.statistics();
  return write_struct<carillon_status>({.frame = engine->engine.frame(),
                                        .sample_rate = engine->engine.sample_rate(),
                                        .latency_frames = knows_latency ? now.latency_frames : -1,
                                        .voices = now.voices,
                                        .held_notes = now.held_notes,
                                        .silent = now.silent ? 1 : 0,
                                        .notes = now.notes,
                                        .steals = now.steals,
                                        .block_resets = now.block_resets},
                                       status);
}
