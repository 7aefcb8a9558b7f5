#include "io/sequencer_writer.h"

#include <pthread.h>

#include <algorithm>
#include <utility>

#include "io/log.h"
#include "io/sequencer_event.h"
#include "model/error.h"

namespace carillon::io {
namespace {

/// Nothing is announced when another program closes a raw MIDI device.
constexpr std::chrono::seconds kConnectAgainAfter{2};
/// The audio thread may add to the queue of an output that has left until it adopts that commit.
constexpr std::chrono::seconds kShortestFarewell{1};
/// Enough for a cable to clear and the releases to be repeated, even at the end, which skips the above.
constexpr std::chrono::seconds kLongestFarewell{4};

}  // namespace

SequencerWriter::SequencerWriter(std::string client_name, const rt::FrameClock& clock, Bell& bell)
    : client_name_(std::move(client_name)), clock_(clock), bell_(bell), thread_([this] { run(); }) {}

SequencerWriter::~SequencerWriter() {
  stopping_ = true;
  bell_.ring();
  thread_.join();
}

void SequencerWriter::set_outputs(std::vector<engine::MidiOutput> outputs) {
  const std::scoped_lock lock(mutex_);
  wanted_ = std::move(outputs);
  bell_.ring();
}

void SequencerWriter::look_again() {
  stale_ = true;
  bell_.ring();
}

std::map<std::string, std::string> SequencerWriter::plugged_in() const {
  const std::scoped_lock lock(mutex_);
  return plugged_in_;
}

void SequencerWriter::run() {
  pthread_setname_np(pthread_self(), "midi-out");
  take_midi_priority();
  while (!stopping_) {
    if (stale_.exchange(false) || Clock::now() >= retry_at_) scan();
    take_wanted();
    bell_.wait_until(std::min({serve(), retry_at_, Clock::now() + std::chrono::hours(1)}));
  }
  finish();
}

void SequencerWriter::take_wanted() {
  std::unique_lock lock(mutex_);
  auto wanted = std::exchange(wanted_, std::nullopt);
  lock.unlock();
  if (!wanted) return;
  for (Output& output : outputs_) {
    const auto same = [&](const engine::MidiOutput& each) {
      return each.queue.get() == &output.pacer.queue();
    };
    if (std::erase_if(*wanted, same) == 0 && !output.left) output.left = Clock::now();
  }
  for (const engine::MidiOutput& output : *wanted) outputs_.emplace_back(output, clock_);
  if (handle_ && !wanted->empty()) scan();
}

void SequencerWriter::scan() {
  retry_at_ = Clock::time_point::max();
  try {
    if (!handle_) handle_.emplace(client_name_, SND_SEQ_OPEN_OUTPUT);
  } catch (const Error& error) {
    log::debug(std::string("MIDI out: ") + error.what());
    retry_at_ = Clock::now() + kConnectAgainAfter;
    return;
  }
  name_ports();
  std::map<std::string, std::string> plugged_in;
  for (const auto& [name, port] : ports_) plugged_in[name];
  for (Output& output : outputs_) {
    const auto found = ports_.find(output.link.output());
    const SequencerPort* port = found != ports_.end() ? &found->second : nullptr;
    if (output.link.follow(*handle_, port) && port != nullptr) output.pacer.connected(port->hardware);
    if (output.link.error().empty()) continue;
    plugged_in[output.link.output()] = output.link.error();
    retry_at_ = Clock::now() + kConnectAgainAfter;
  }
  const std::scoped_lock lock(mutex_);
  plugged_in_.swap(plugged_in);
}

/// A port keeps its name for as long as it is there, whatever becomes of its twin.
void SequencerWriter::name_ports() {
  if (!handle_) return;
  std::vector<SequencerPort> found = handle_->ports();
  std::erase_if(found, [](const SequencerPort& port) { return !port.playable; });
  std::erase_if(ports_, [&](const auto& known) {
    return std::erase_if(found, [&](const SequencerPort& port) {
             return port.address == known.second.address && port.name == known.second.name;
           }) == 0;
  });
  for (const SequencerPort& port : found)
    ports_[unused_name(port.name, [&](const std::string& name) { return ports_.contains(name); })] = port;
}

SequencerWriter::Clock::time_point SequencerWriter::serve() {
  Clock::time_point next = Clock::time_point::max();
  outputs_.remove_if([&](Output& output) {
    const Clock::time_point now = Clock::now();
    if (output.left) output.pacer.queue().release_all();
    Clock::time_point due =
        output.pacer.serve(now, [&](midi::Message message) { return output.link.send(message); });
    if (output.left) {
      due = due == Clock::time_point::max() ? *output.left + kShortestFarewell
                                            : std::min(due, *output.left + kLongestFarewell);
      if (due <= now) return true;
    }
    next = std::min(next, due);
    return false;
  });
  return next;
}

void SequencerWriter::finish() {
  for (Output& output : outputs_) output.left = Clock::now() - kShortestFarewell;
  for (Clock::time_point next = serve(); !outputs_.empty(); next = serve())
    std::this_thread::sleep_until(next);
}

}  // namespace carillon::io
