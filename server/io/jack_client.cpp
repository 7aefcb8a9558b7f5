#include "io/jack_client.h"

#include <jack/jack.h>
#include <pthread.h>
#include <sched.h>

#include <cstdlib>
#include <type_traits>
#include <utility>

#include "io/host.h"
#include "io/jack_latency.h"
#include "io/log.h"
#include "io/pipewire.h"
#include "model/error.h"
#include "rt/audio_scope.h"

namespace carillon::io {
namespace {

/// libjack ends its threads with pthread_cancel, at any instruction. In a callback that would leave the
/// engine half-way through a period or a lock held, and in a noexcept function it aborts the process. This
/// frame takes the cancellation in the callback's stead, so it must hold nothing that needs unwinding.
template <auto kCallback, class Result, class... Arguments>
Result uninterrupted(Arguments... arguments) {
  Result (*volatile const not_inlined)(Arguments...) = kCallback;
  int before = 0;
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &before);
  if constexpr (std::is_void_v<Result>) {
    not_inlined(arguments...);
    pthread_setcancelstate(before, nullptr);
  } else {
    const Result result = not_inlined(arguments...);
    pthread_setcancelstate(before, nullptr);
    return result;
  }
}

/// libjack says five lines for each failed attempt to join, and some things on the audio thread.
void log_remark(const char* remark) {
  if (!rt::AudioScope::active()) log::debug(std::string("libjack: ") + remark);
}

std::vector<std::string> take_names(const char** names) {
  std::vector<std::string> taken;
  for (const char** name = names; name != nullptr && *name != nullptr; ++name) taken.emplace_back(*name);
  if (names != nullptr) jack_free(static_cast<void*>(names));
  return taken;
}

Error refusal(const JackOptions& options, jack_status_t status) {
  const std::string server = "JACK server '" + jack_server_name(options) + "'";
  if ((status & JackNameNotUnique) != 0) {
    return {ErrorCode::conflict, server + " has a client named '" + options.client_name +
                                     "' already; stop that one, or choose another --jack-name"};
  }
  if ((status & JackVersionError) != 0) {
    return {ErrorCode::unavailable, server + " is of another version than our JACK library"};
  }
  if ((status & JackServerFailed) != 0) {
    return {ErrorCode::unavailable,
            server + " is not running for this user; start it, or on PipeWire run under pw-jack"};
  }
  return {ErrorCode::unavailable, server + " refuses a client named '" + options.client_name +
                                      "'; if another Carillon is running, choose another --jack-name"};
}

JackClient& self(void* argument) { return *static_cast<JackClient*>(argument); }

}  // namespace

std::string jack_server_name(const JackOptions& options) {
  if (!options.server.empty()) return options.server;
  const char* name = std::getenv("JACK_DEFAULT_SERVER");
  return name != nullptr ? name : "default";
}

JackClient::JackClient(const JackOptions& options, JackCallback& callback, std::atomic<std::uint64_t>& xruns,
                       std::function<void()> wake)
    : callback_(callback), xruns_(xruns), wake_(std::move(wake)) {
  jack_set_error_function(uninterrupted<log_remark>);
  jack_set_info_function(uninterrupted<log_remark>);

  const int flags = JackNoStartServer | JackUseExactName | (options.server.empty() ? 0 : JackServerName);
  jack_status_t status{};
  client_ = jack_client_open(options.client_name.c_str(), static_cast<jack_options_t>(flags), &status,
                             options.server.c_str());
  if (client_ == nullptr) throw refusal(options, status);
  closer_.reset(client_);
  release_unused_jack_buffers();

  callback_.pairs = 0;
  callback_.thread_id = 0;
  callback_.freewheeling = false;
  callback_.server_rate = static_cast<int>(jack_get_sample_rate(client_));
  callback_.midi_in_port = jack_port_register(client_, "midi_in", JACK_DEFAULT_MIDI_TYPE, JackPortIsInput, 0);
  callback_.midi_out_port =
      jack_port_register(client_, "midi_out", JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput, 0);
  const auto failure = [&](const char* what) {
    return Error(ErrorCode::unavailable, "JACK server '" + jack_server_name(options) + "' " + what);
  };
  const char* no_room = "has no room for our ports; raise its --port-max";
  if (callback_.midi_in_port == nullptr || callback_.midi_out_port == nullptr) throw failure(no_room);
  if (!set_callbacks() || jack_activate(client_) != 0)
    throw failure("would not start our client; see its log");
  if (!set_pairs(1)) throw failure(no_room);
}

JackClient::~JackClient() = default;

void JackClient::Close::operator()(jack_client_t* client) const { jack_client_close(client); }

void JackClient::note(std::atomic<bool>& flag) {
  flag = true;
  wake_();
}

/// On JACK's notification thread.
void JackClient::note_arrival(jack_port_id_t id) {
  const jack_port_t* port = jack_port_by_id(client_, id);
  const char* name = port != nullptr ? jack_port_name(port) : nullptr;
  const std::scoped_lock lock(arrivals_mutex_);
  if (name != nullptr) arrivals_.emplace_back(name);
}

/// On JACK's notification thread.
void JackClient::note_cable(jack_port_id_t end, bool plugged) {
  const jack_port_t* port = jack_port_by_id(client_, end);
  if (plugged && port == callback_.midi_out_port) note(midi_out_connected_);
  if (!plugged && port == callback_.midi_in_port) callback_.midi_reader.disconnected();
}

std::vector<std::string> JackClient::take_arrivals() {
  const std::scoped_lock lock(arrivals_mutex_);
  return std::exchange(arrivals_, {});
}

bool JackClient::set_callbacks() {
  constexpr auto process = [](jack_nframes_t frames, void* client) {
    self(client).callback_.process(self(client).client_, frames);
    return 0;
  };
  // PipeWire calls this on the audio thread.
  constexpr auto xrun = [](void* client) {
    ++self(client).xruns_;
    self(client).callback_.midi_writer.doubt();
    return 0;
  };
  constexpr auto rate = [](jack_nframes_t sample_rate, void* client) {
    self(client).callback_.server_rate = static_cast<int>(sample_rate);
    self(client).wake_();
    return 0;
  };
  constexpr auto period = [](jack_nframes_t /*frames*/, void* client) {
    self(client).wake_();
    return 0;
  };
  constexpr auto freewheel = [](int starting, void* client) {
    self(client).callback_.freewheeling = starting != 0;
  };
  // Setting a latency on PipeWire's own thread runs its waiting callbacks inside this one, and that
  // deadlocks.
  constexpr auto latency = [](jack_latency_callback_mode_t mode, void* client) {
    if (libjack_is_pipewires()) return self(client).note(self(client).latencies_due_);
    self(client).set_latencies(mode);
  };
  constexpr auto connection = [](jack_port_id_t from, jack_port_id_t to, int made, void* client) {
    self(client).note(self(client).graph_changed_);
    for (const jack_port_id_t id : {from, to}) self(client).note_cable(id, made != 0);
  };
  constexpr auto rename = [](jack_port_id_t /*id*/, const char* /*old*/, const char* /*name*/, void* client) {
    self(client).note(self(client).graph_changed_);
  };
  constexpr auto port = [](jack_port_id_t id, int made, void* client) {
    if (made != 0) self(client).note_arrival(id);
    self(client).note(self(client).graph_changed_);
  };
  // The plain kind, since PipeWire 0.3.65 never calls the one that gives a reason.
  constexpr auto shutdown = [](void* client) { self(client).note(self(client).gone_); };

  jack_on_shutdown(client_, uninterrupted<shutdown>, this);
  return jack_set_process_callback(client_, uninterrupted<process>, this) == 0 &&
         jack_set_xrun_callback(client_, uninterrupted<xrun>, this) == 0 &&
         jack_set_sample_rate_callback(client_, uninterrupted<rate>, this) == 0 &&
         jack_set_buffer_size_callback(client_, uninterrupted<period>, this) == 0 &&
         jack_set_freewheel_callback(client_, uninterrupted<freewheel>, this) == 0 &&
         jack_set_latency_callback(client_, uninterrupted<latency>, this) == 0 &&
         jack_set_port_connect_callback(client_, uninterrupted<connection>, this) == 0 &&
         jack_set_port_rename_callback(client_, uninterrupted<rename>, this) == 0 &&
         jack_set_port_registration_callback(client_, uninterrupted<port>, this) == 0;
}

bool JackClient::set_pairs(std::size_t pairs) {
  for (std::size_t have = callback_.pairs; have < pairs; ++have) {
    const auto make = [this](std::size_t number) {
      const std::string name = "out_" + std::to_string(number);
      return jack_port_register(client_, name.c_str(), JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0);
    };
    jack_port_t* left = make(2 * have + 1);
    jack_port_t* right = left != nullptr ? make(2 * have + 2) : nullptr;
    if (right == nullptr) {
      if (left != nullptr) jack_port_unregister(client_, left);
      return false;
    }
    callback_.audio_ports[2 * have] = left;
    callback_.audio_ports[2 * have + 1] = right;
    callback_.pairs = have + 1;
    graph_changed_ = true;
  }
  if (const std::size_t had = callback_.pairs; had > pairs) {
    callback_.pairs = pairs;
    callback_.let_pass();
    for (std::size_t port = 2 * pairs; port < 2 * had; ++port) {
      jack_port_unregister(client_, callback_.audio_ports[port]);
    }
    graph_changed_ = true;
  }
  return true;
}

void JackClient::report_latency() {
  const int frames = callback_.latency_frames;
  if (reported_latency_frames_.exchange(frames) != frames) jack_recompute_total_latencies(client_);
  if (!latencies_due_.exchange(false)) return;
  for (const auto mode : {JackCaptureLatency, JackPlaybackLatency}) set_latencies(mode);
}

void JackClient::set_latencies(jack_latency_callback_mode_t mode) const {
  pass_latency_on(mode, callback_.midi_in_port, callback_.midi_out_port, audio_ports(),
                  reported_latency_frames_);
}

std::vector<jack_port_t*> JackClient::audio_ports() const {
  return {callback_.audio_ports.begin(), callback_.audio_ports.begin() + 2 * callback_.pairs};
}

std::vector<jack_port_t*> JackClient::own_ports() const {
  std::vector<jack_port_t*> own = audio_ports();
  own.insert(own.end(), {callback_.midi_in_port, callback_.midi_out_port});
  return own;
}

std::vector<JackPortStatus> JackClient::ports() const {
  std::vector<JackPortStatus> ports;
  for (const jack_port_t* port : own_ports()) {
    ports.push_back({jack_port_short_name(port), take_names(jack_port_get_all_connections(client_, port))});
  }
  return ports;
}

std::vector<std::string> JackClient::server_ports() const {
  return take_names(jack_get_ports(client_, nullptr, nullptr, 0));
}

std::vector<std::string> JackClient::physical_outputs() const {
  return take_names(
      jack_get_ports(client_, nullptr, JACK_DEFAULT_AUDIO_TYPE, JackPortIsPhysical | JackPortIsInput));
}

const jack_port_t* JackClient::own_port(const std::string& short_name) const {
  for (const jack_port_t* own : own_ports()) {
    if (short_name == jack_port_short_name(own)) return own;
  }
  return nullptr;
}

bool JackClient::connect(const std::string& port, const std::string& peer) {
  const jack_port_t* own = own_port(port);
  if (own == nullptr) return false;
  const int result = own == callback_.midi_in_port ? jack_connect(client_, peer.c_str(), jack_port_name(own))
                                                   : jack_connect(client_, jack_port_name(own), peer.c_str());
  return result == 0 || result == EEXIST;
}

void JackClient::disconnect(const std::string& output, const std::string& peer) {
  if (const jack_port_t* own = own_port(output)) jack_disconnect(client_, jack_port_name(own), peer.c_str());
}

int JackClient::period() const { return static_cast<int>(jack_get_buffer_size(client_)); }

/// Asks the kernel, because PipeWire's jack_is_realtime always says yes.
int JackClient::realtime_priority() const {
  const pid_t thread = callback_.thread_id;
  sched_param parameters{};
  return thread != 0 && sched_getparam(thread, &parameters) == 0 ? parameters.sched_priority : 0;
}

}  // namespace carillon::io
