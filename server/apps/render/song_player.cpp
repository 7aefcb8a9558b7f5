#include "song_player.h"

#include <algorithm>
#include <cmath>

#include "model/limits.h"
#include "request.h"

namespace carillon::render {
namespace {

/// Few enough to stay in the cache, and enough to make the system calls rare.
constexpr int kBufferFrames = 2 * model::kMaxPeriodFrames;
/// How often the tail is asked whether it has died. Fixed, so that the length is the same for any block.
constexpr Frame kTailStepFrames = 1024;

/// The queue passes over a SysEx message that is longer than any that the engine acts on.
std::size_t places_for(std::size_t message_bytes) {
  return std::min(message_bytes, midi::kMaxSysexBytes) / midi::Event().bytes.size() + 1;
}

}  // namespace

SongPlayer::SongPlayer(engine::Engine& engine, const formats::MidiFile& song, int block_frames, Sink sink)
    : engine_(engine),
      song_(song),
      device_(engine.add_device(kDevice)),
      sample_rate_(engine.sample_rate()),
      block_frames_(block_frames),
      sink_(std::move(sink)),
      left_(kBufferFrames),
      right_(kBufferFrames) {
  follow_tempo_before(1);
  render(0);  // Adopts the scene.
  latency_frames_ = engine_.statistics().latency_frames;
}

int SongPlayer::play_song() {
  const Frame end = frame_at(song_.seconds);
  play_to(end);
  do {
    follow_tempo_before(end + 1);
    queue_events_before(end + 1);
    render(0);
  } while (next_event_ < song_.events.size());
  const int held = engine_.statistics().held_notes;
  device_->ahead.release_all(end);
  render(0);
  return held;
}

void SongPlayer::play_tail(Frame frames, bool until_silent) {
  const Frame last = now_ + frames + latency_frames_;
  play_to(now_ + latency_frames_);
  while (now_ < last && !(until_silent && engine_.statistics().silent)) {
    play_to(until_silent ? std::min(last, now_ + kTailStepFrames) : last);
  }
  flush();
}

Frame SongPlayer::frame_at(double seconds) const { return std::llround(seconds * sample_rate_); }

/// Returns how far it is safe to render: less than `limit` if the queue is full.
Frame SongPlayer::queue_events_before(Frame limit) {
  for (; next_event_ < song_.events.size(); ++next_event_) {
    const formats::MidiFile::Event& event = song_.events[next_event_];
    const Frame frame = frame_at(event.seconds);
    if (frame >= limit) break;
    if (device_->ahead.room() < places_for(event.size)) return frame;
    device_->ahead.push(frame, song_.bytes(event));
  }
  return limit;
}

/// Returns how far the present tempo holds, up to `limit`.
Frame SongPlayer::follow_tempo_before(Frame limit) {
  for (; next_tempo_ < song_.tempos.size(); ++next_tempo_) {
    const formats::MidiFile::Tempo& tempo = song_.tempos[next_tempo_];
    if (const Frame frame = frame_at(tempo.seconds); frame > now_) return std::min(frame, limit);
    engine_.set_transport_tempo(tempo.beats_a_minute);
  }
  return limit;
}

void SongPlayer::play_to(Frame end) {
  while (now_ < end) {
    const Frame limit = follow_tempo_before(std::min(end, now_ + block_frames_));
    render(static_cast<int>(queue_events_before(limit) - now_));
  }
}

void SongPlayer::render(int frames) {
  if (buffered_frames_ + frames > kBufferFrames) flush();
  const dsp::Stereo output = dsp::Stereo{left_.data(), right_.data()} + buffered_frames_;
  engine_.process({&output, 1}, frames);
  buffered_frames_ += frames;
  now_ += frames;
}

void SongPlayer::flush() {
  const auto kept = static_cast<std::size_t>(std::clamp<Frame>(now_ - latency_frames_, 0, buffered_frames_));
  sink_(std::span(left_).first(buffered_frames_).last(kept),
        std::span(right_).first(buffered_frames_).last(kept));
  buffered_frames_ = 0;
  engine_.collect();
}

}  // namespace carillon::render
