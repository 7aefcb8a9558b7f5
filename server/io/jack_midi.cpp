#include "io/jack_midi.h"

#include <jack/midiport.h>

#include <algorithm>
#include <array>

namespace carillon::io {

void JackMidiReader::read(void* buffer, Frame first, int frames, midi::EventQueue& queue) noexcept {
  const std::uint32_t count = jack_midi_get_event_count(buffer);
  for (std::uint32_t index = 0; index < count; ++index) {
    jack_midi_event_t event{};
    if (jack_midi_event_get(&event, buffer, index) != 0) continue;
    queue.push(first + std::min<Frame>(event.time, frames - 1), {event.buffer, event.size});
  }
  // JACK drops what does not fit when it merges several sources, and that may have been a note-off.
  const std::uint32_t lost = jack_midi_get_lost_event_count(buffer);
  if (lost > 0) queue.count_dropped(lost);
  const bool cut_off = periods_to_release_ > 0 && periods_to_release_.fetch_sub(1) == 1;
  if (lost > 0 || cut_off) queue.release_all(first + frames - 1);
}

void JackMidiWriter::write(void* buffer, Frame first, int frames, int sample_rate) noexcept {
  mend(first, sample_rate);
  Frame offset = 0;  // JACK refuses an event that is earlier than the last.
  for (; const auto item = queue_->front(); queue_->pop()) {
    const midi::Message message = item->message;
    const std::array bytes{message.status_byte, message.data1, message.data2};
    const std::size_t size = 1 + midi::data_bytes(message.status_byte);
    offset = std::clamp<Frame>(item->frame - first, offset, frames - 1);
    // A write that fails is reported to the receiver as a lost event, so the room is asked for first.
    if (jack_midi_max_event_size(buffer) < size ||
        jack_midi_event_write(buffer, static_cast<jack_nframes_t>(offset), bytes.data(), size) != 0) {
      return;
    }
    last_written_ = first;
  }
}

void JackMidiWriter::mend(Frame now, int sample_rate) noexcept {
  constexpr int kMostRepeatsASecond = 4;
  if (connected_.exchange(false)) return queue_->connected();
  if (doubted_) {
    if (now < next_repeat_) return;
    doubted_ = false;
    next_repeat_ = now + sample_rate / kMostRepeatsASecond;
    queue_->repeat_releases();
  } else if (last_written_ && now - *last_written_ > sample_rate) {  // Word of an xrun is quicker than that.
    last_written_.reset();
    queue_->confirm();
  }
}

}  // namespace carillon::io
