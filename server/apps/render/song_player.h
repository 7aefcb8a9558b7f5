// Plays a MIDI file into an engine as a device would, every event on its frame, and hands on the sound.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/engine.h"
#include "formats/midi_file.h"

namespace carillon::render {

class SongPlayer {
 public:
  /// Takes the sound in large pieces, with the effects' latency taken out.
  using Sink = std::function<void(std::span<const float> left, std::span<const float> right)>;

  /// The engine has its scene and has rendered nothing.
  SongPlayer(engine::Engine& engine, const formats::MidiFile& song, int block_frames, Sink sink);

  /// Plays to the end of the song and lets go of what it left held there. Returns how many notes that was.
  int play_song();
  /// Plays on for `frames` after the end, or with `until_silent` for at most as many.
  void play_tail(Frame frames, bool until_silent);

 private:
  Frame frame_at(double seconds) const;
  Frame queue_events_before(Frame limit);
  Frame follow_tempo_before(Frame limit);
  void play_to(Frame end);
  void render(int frames);
  void flush();

  engine::Engine& engine_;
  const formats::MidiFile& song_;
  std::shared_ptr<midi::DeviceQueue> device_;
  double sample_rate_;
  int block_frames_;
  Sink sink_;

  Frame now_ = 0;
  Frame latency_frames_ = 0;
  std::size_t next_event_ = 0;
  std::size_t next_tempo_ = 0;
  std::vector<float> left_;
  std::vector<float> right_;
  int buffered_frames_ = 0;
};

}  // namespace carillon::render
