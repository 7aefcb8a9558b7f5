#include "io/sequencer_reader.h"

#include <pthread.h>

#include <algorithm>
#include <utility>

#include "io/log.h"
#include "io/sequencer_event.h"
#include "model/error.h"

namespace carillon::io {
namespace {

using namespace std::chrono_literals;

constexpr auto kRetryPause = 2s;
constexpr auto kIdlePause = 1h;
constexpr auto kWarningPause = 10s;
constexpr std::size_t kMaxHeldBytes = 16384;
/// So that a flood does not keep answers, or the end, waiting.
constexpr int kEventsPerRun = 4096;

PortAddress address_of(const snd_seq_addr_t& address) { return {address.client, address.port}; }

}  // namespace

SequencerReader::SequencerReader(std::string client_name, const rt::FrameClock& clock, Reports reports)
    : client_name_(std::move(client_name)), clock_(clock), reports_(std::move(reports)) {
  open();
  thread_ = std::thread([this] { run(); });
}

SequencerReader::~SequencerReader() {
  stopping_ = true;
  wakeup_.ring();
  thread_.join();
}

void SequencerReader::set_queue(SourceId source, std::shared_ptr<midi::DeviceQueue> queue) {
  const std::scoped_lock lock(mutex_);
  answers_.emplace_back(source, std::move(queue));
  has_answers_ = true;
  wakeup_.ring();
}

std::string SequencerReader::problem() const {
  const std::scoped_lock lock(mutex_);
  return problem_;
}

void SequencerReader::open() {
  std::string problem;
  try {
    client_.emplace(client_name_);
    log::info("listening to the ALSA sequencer as '" + client_name_ + ":midi_in'");
  } catch (const Error& error) {
    problem = error.what();
  }
  const std::scoped_lock lock(mutex_);
  if (problem_.empty() && !problem.empty()) log::warn(problem);
  problem_ = problem;
}

void SequencerReader::run() {
  pthread_setname_np(pthread_self(), "midi-in");
  while (!client_) {
    wakeup_.wait(kRetryPause);
    if (stopping_) return;
    open();
  }
  // Where this is refused, the kernel's timestamps still keep the events' spacing.
  take_midi_priority();

  scan();
  while (!stopping_) {
    read_events();
    take_answers();
    try_refused_again();
    wakeup_.wait(refused_.empty() ? kIdlePause : kRetryPause, client_->descriptor());
  }
}

void SequencerReader::read_events() {
  client_->compare_clocks();
  for (int count = 0; count < kEventsPerRun; ++count) {
    bool overflowed = false;
    const snd_seq_event_t* event = client_->read(overflowed);
    if (overflowed) {
      recover_from_overflow();
    } else if (event == nullptr) {
      return;
    } else if (event->source.client == SND_SEQ_CLIENT_SYSTEM) {
      announce(*event);
    } else {
      take_answers();
      deliver(*event);
    }
  }
  wakeup_.ring();  // The library may hold events that the descriptor no longer shows.
}

void SequencerReader::take_answers() {
  if (!has_answers_) return;
  std::unique_lock lock(mutex_);
  has_answers_ = false;
  const auto answers = std::exchange(answers_, {});
  lock.unlock();

  for (const auto& answer : answers) {
    const auto attach = [&](Source& source) {
      if (source.id != answer.first) return false;
      source.answered = true;
      source.queue = answer.second;
      const std::vector<std::uint8_t> held = std::exchange(source.held, {});
      if (!source.queue) return true;
      source.queue->live.push(clock_.stamp(), held);
      source.queue->live.count_dropped(source.lost);
      if (std::exchange(source.lost, 0) > 0) source.queue->live.release_all(clock_.stamp());
      return true;
    };
    for (auto& [address, source] : sources_) attach(source);
    if (const auto left = std::ranges::find_if(leaving_, attach); left != leaving_.end()) {
      reports_.went(left->id);
      leaving_.erase(left);
    }
  }
}

void SequencerReader::announce(const snd_seq_event_t& event) {
  reports_.changed();
  const PortAddress address = address_of(event.data.addr);
  switch (event.type) {
    case SND_SEQ_EVENT_PORT_START:
    case SND_SEQ_EVENT_PORT_CHANGE:
      if (const auto port = client_->handle().port_at(address)) consider(*port);
      break;
    case SND_SEQ_EVENT_CLIENT_CHANGE: scan(); break;
    case SND_SEQ_EVENT_PORT_EXIT: remove(address); break;
    case SND_SEQ_EVENT_CLIENT_EXIT:
      for (auto at = sources_.lower_bound({address.client, 0});
           at != sources_.end() && at->first.client == address.client;) {
        remove((at++)->first);
      }
      break;
    case SND_SEQ_EVENT_PORT_SUBSCRIBED:
      if (event.data.connect.dest.client != client_->handle().id()) break;
      if (const auto port = client_->handle().port_at(address_of(event.data.connect.sender));
          port && client_->hears(port->address)) {
        consider(*port);
      }
      break;
    case SND_SEQ_EVENT_PORT_UNSUBSCRIBED:
      if (event.data.connect.dest.client == client_->handle().id())
        remove(address_of(event.data.connect.sender));
      break;
    default: break;
  }
}

void SequencerReader::deliver(const snd_seq_event_t& event) {
  EventBytes room;
  const std::span<const std::uint8_t> bytes = midi_bytes(event, room);
  if (bytes.empty()) return;

  const PortAddress address = address_of(event.source);
  const auto known = sources_.find(address);
  // A program may send to our port with no connection, and may be gone before we can ask its name.
  Source& source =
      known != sources_.end()
          ? known->second
          : add(client_->handle().port_at(address).value_or(SequencerPort{address, "alsa:unnamed"}));
  if (source.answered) {
    if (source.queue) source.queue->live.push(clock_.stamp(client_->arrival(event)), bytes);
  } else if (source.held.size() + bytes.size() <= kMaxHeldBytes) {
    source.held.insert(source.held.end(), bytes.begin(), bytes.end());
  } else {
    ++source.lost;
  }
}

/// The kernel does not say whose events it threw away, nor how many, and announcements may be among them.
void SequencerReader::recover_from_overflow() {
  for (auto& [address, source] : sources_) {
    if (!source.answered) ++source.lost;
    if (!source.queue) continue;
    source.queue->live.count_dropped(1);
    source.queue->live.release_all(clock_.stamp());
  }
  scan();
  const auto now = SequencerClient::Clock::now();
  if (now - last_overflow_warning_ < kWarningPause) return;
  last_overflow_warning_ = now;
  log::warn("the ALSA sequencer overflowed and lost events, so every keyboard's notes were released");
}

void SequencerReader::scan() {
  reports_.changed();
  const std::vector<SequencerPort> ports = client_->handle().ports();
  for (auto at = sources_.begin(); at != sources_.end();) {
    const PortAddress address = (at++)->first;
    if (std::ranges::find(ports, address, &SequencerPort::address) == ports.end()) remove(address);
  }
  for (const SequencerPort& port : ports) consider(port);
}

void SequencerReader::consider(const SequencerPort& port) {
  const auto known = sources_.find(port.address);
  if (known != sources_.end() && known->second.name != port.name) remove(port.address);
  const bool connected = client_->hears(port.address) || (port.offered && listen_to(port));
  if (!connected) return;
  refused_.erase(port.address);
  if (!sources_.contains(port.address)) add(port);
}

bool SequencerReader::listen_to(const SequencerPort& port) {
  const int result = client_->listen_to(port.address);
  if (result < 0 && refused_.insert(port.address).second)
    log::warn("cannot listen to MIDI device '" + port.name + "' yet: " + connection_error(result));
  return result >= 0;
}

/// Nothing is announced when another program closes a raw MIDI device.
void SequencerReader::try_refused_again() {
  const auto now = SequencerClient::Clock::now();
  if (refused_.empty() || now - last_try_ < kRetryPause) return;
  last_try_ = now;
  for (const PortAddress address : std::set(refused_)) {
    if (const auto port = client_->handle().port_at(address); port && port->offered) {
      consider(*port);
    } else {
      refused_.erase(address);
    }
  }
}

SequencerReader::Source& SequencerReader::add(const SequencerPort& port) {
  Source& source = sources_[port.address] = {.id = ++last_id_, .name = port.name};
  reports_.came(source.id, source.name);
  return source;
}

void SequencerReader::remove(PortAddress address) {
  auto entry = sources_.extract(address);
  if (entry.empty()) return;
  if (entry.mapped().answered) {
    reports_.went(entry.mapped().id);
  } else {
    leaving_.push_back(std::move(entry.mapped()));
  }
}

}  // namespace carillon::io
