#include "rig/gear.h"

#include <algorithm>
#include <array>
#include <cstdio>

namespace carillon::test {
namespace {

std::string hex_of(midi::Message message) {
  std::array<char, 9> text{};
  std::snprintf(text.data(), text.size(), "%02X %02X %02X", message.status_byte, message.data1,
                message.data2);
  return std::string(text.data(), 2 + 3 * midi::data_bytes(message.status_byte));
}

}  // namespace

midi::OutputQueue* Gear::queue() const {
  const std::vector<engine::MidiOutput> outputs = engine_.midi_outputs();
  const auto listed = std::ranges::find(outputs, output_, &engine::MidiOutput::name);
  return listed != outputs.end() ? listed->queue.get() : nullptr;
}

std::string Gear::hear() {
  std::string heard;
  frames_.clear();
  const auto drain = [&] {
    for (; const auto item = queue_->front(); queue_->pop()) {
      heard += (heard.empty() ? "" : ", ") + hex_of(item->message);
      frames_.push_back(item->frame);
      const std::optional<int> latch = midi::latch_of(item->message);
      if (!latch) continue;
      const std::pair place(item->message.channel(), *latch);
      const bool strikes = item->message.status() == midi::Status::note_on;
      if (const auto held = engaged_.find(place); held != engaged_.end() && !strikes) engaged_.erase(held);
      if (midi::engages(item->message)) engaged_.insert(place);
    }
  };
  if (queue_ && queue_.get() != queue()) {
    queue_->release_all();
    drain();
    queue_.reset();
  }
  for (const engine::MidiOutput& output : engine_.midi_outputs()) {
    if (output.name == output_) queue_ = output.queue;
  }
  if (queue_) drain();
  return heard;
}

bool Gear::at_rest() {
  hear();
  return engaged_.empty();
}

}  // namespace carillon::test
