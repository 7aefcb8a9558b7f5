#include "io/jack_driver.h"

#include <pthread.h>

#include <algorithm>
#include <future>
#include <mutex>
#include <thread>
#include <utility>

#include "io/default_outputs.h"
#include "io/jack_callback.h"
#include "io/jack_client.h"
#include "io/jack_workers.h"
#include "io/log.h"
#include "io/patchbay.h"
#include "io/service.h"
#include "io/wakeup.h"
#include "model/error.h"

namespace carillon::io {
namespace {

using namespace std::chrono_literals;

constexpr auto kRetryPause = 250ms;
constexpr auto kWatchPause = 100ms;
constexpr auto kLongestGoodbye = 2s;
constexpr std::size_t kMaxClientNameBytes = 63;

}  // namespace

/// The driver's thread shares this, and may outlive the driver while a hung server holds it. It therefore
/// never touches the engine or the clock, but has the control thread do so.
class JackDriver::Keeper : public std::enable_shared_from_this<Keeper> {
 public:
  Keeper(JackOptions options, engine::Engine& engine, rt::FrameClock& clock, Bell& midi_sent, Post post,
         std::function<void()> on_change)
      : options_(std::move(options)),
        engine_(engine),
        clock_(clock),
        post_(std::move(post)),
        on_change_(std::move(on_change)),
        callback_(engine, clock, midi_sent, options_.shed_load) {
    status_.server = jack_server_name(options_);
    status_.client_name = options_.client_name;
    status_.waiting_for = "JACK server '" + status_.server + "' has not answered yet";
    for (std::size_t index = 0; options_.auto_connect && index < options_.connect_to.size(); ++index) {
      patchbay_.want({"out_" + std::to_string(index + 1), options_.connect_to[index]});
    }
  }

  // Control thread.

  void start() {
    thread_ = std::thread([keeper = shared_from_this()] {
      pthread_setname_np(pthread_self(), "jack-keeper");
      keeper->run();
      keeper->finished_.set_value();
    });
  }

  void stop() {
    {
      const std::scoped_lock lock(mutex_);
      stopping_ = true;
    }
    callback_.shut();
    clock_.stop();
    wakeup_.ring();
    if (finished_.get_future().wait_for(kLongestGoodbye) == std::future_status::ready) return thread_.join();
    log::warn("the JACK server does not answer; leaving without a goodbye");
    thread_.detach();
  }

  void set_midi_queue(std::shared_ptr<midi::DeviceQueue> queue) {
    const std::scoped_lock lock(mutex_);
    callback_.midi_queue = queue.get();
    retired_queues_.push_back(std::exchange(midi_queue_, std::move(queue)));
  }

  void set_output_count(std::size_t outputs) {
    const std::size_t pairs = std::clamp<std::size_t>(outputs, 1, model::kMaxOutputs);
    if (wanted_pairs_.exchange(pairs) != pairs) wakeup_.ring();
  }

  // Any thread.

  const JackCallback& callback() const { return callback_; }
  rt::OutputTap& tap() { return callback_.tap; }

  JackStatus status() const {
    const std::scoped_lock lock(mutex_);
    JackStatus status = status_;
    status.running = callback_.is_open();
    status.xruns = xruns_;
    status.load = callback_.load.read();
    if (status.running) {
      status.waiting_for.clear();
      status.sample_rate = callback_.server_rate;
    } else {
      status.period = 0;
    }
    return status;
  }

 private:
  // The driver's thread.

  void run() {
    while (!stopping_) {
      try {
        JackClient client(options_, callback_, xruns_, [this] { wakeup_.ring(); });
        stay(client);
      } catch (const std::exception& error) {
        wait_because(error.what());
      }
      free_retired_queues();
      if (!stopping_) wakeup_.wait(kRetryPause);
    }
  }

  void stay(JackClient& client) {
    int rate = 0;
    std::size_t pairs = 1;
    std::uint64_t settled_at = 0;  // These two count periods.
    std::uint64_t looked_at = 0;
    bool new_midi_cable = false;
    JackWorkers workers(engine_.crew());
    while (!stopping_ && !client.gone()) {
      if (const std::size_t wanted = wanted_pairs_; std::exchange(pairs, wanted) != wanted) {
        if (!client.set_pairs(pairs)) log::error("JACK has no room for more outputs; raise its --port-max");
      }
      new_midi_cable |= client.take_midi_out_connection();
      if (client.take_graph_change()) settled_at = callback_.periods() + kPeriodsToSettle;
      if (looked_at < settled_at || patchbay_.unsettled() ||
          default_outputs_.unsettled(Patchbay::Clock::now())) {
        looked_at = callback_.periods();
        mend_connections(client);
      }
      if (looked_at >= settled_at && std::exchange(new_midi_cable, false)) callback_.midi_writer.connected();
      client.report_latency();
      if (callback_.thread_id != 0)
        workers.hire(client.handle(), options_.threads, client.realtime_priority());
      describe(client, workers);
      if (const int now = callback_.server_rate; std::exchange(rate, now) != now) follow_rate(rate);
      free_retired_queues();
      wakeup_.wait(kWatchPause);
    }
    patchbay_.unplug_all();
    if (stopping_) return;
    wait_because("JACK server '" + jack_server_name(options_) + "' has stopped");
    quiet_ = true;
    restart_engine(0);
    forget_server();
    // Closing cancels libjack's notification thread. If that is still reading the server's last words it may
    // hold a lock, and the closing never ends.
    std::this_thread::sleep_for(kRetryPause);
  }

  void forget_server() {
    const std::scoped_lock lock(mutex_);
    status_.ports.clear();
    status_.realtime_priority = 0;
    status_.threads = 0;
    counted_ = false;
  }

  void follow_rate(int rate) {
    quiet_ = false;
    if (rate >= model::kMinSampleRate && rate <= model::kMaxSampleRate) return restart_engine(rate);
    wait_because("JACK runs at " + std::to_string(rate) + " Hz; start it at a rate from " +
                 std::to_string(model::kMinSampleRate) + " to " + std::to_string(model::kMaxSampleRate));
    restart_engine(0);
  }

  void mend_connections(JackClient& client) {
    if (options_.auto_connect && options_.connect_to.empty()) {
      for (const Cable& cable : default_outputs_.observe(client.physical_outputs(), Patchbay::Clock::now()))
        client.disconnect(cable.port, cable.peer);
    }
    for (const std::string& peer : client.take_arrivals()) patchbay_.welcome(peer);
    Patchbay::Graph graph = graph_of(client);
    if (client.gone()) return;
    bool plugged = false;
    for (const Cable& cable : patchbay_.observe(graph, Patchbay::Clock::now())) {
      plugged |= client.connect(cable.port, cable.peer);
    }
    if (plugged) patchbay_.observe(graph_of(client), Patchbay::Clock::now());
  }

  Patchbay::Graph graph_of(const JackClient& client) {
    std::vector<JackPortStatus> ports = client.ports();
    Patchbay::Graph graph{.peers = client.server_ports()};
    for (const JackPortStatus& port : ports) {
      graph.own_ports.push_back(port.name);
      for (const std::string& peer : port.connections) graph.cables.push_back({port.name, peer});
    }
    const std::scoped_lock lock(mutex_);
    status_.ports = std::move(ports);
    return graph;
  }

  void describe(const JackClient& client, const JackWorkers& workers) {
    const int period = client.period();
    const int priority = client.realtime_priority();
    const std::scoped_lock lock(mutex_);
    status_.period = period;
    status_.realtime_priority = priority;
    status_.threads = 1 + workers.count();
    if (!std::exchange(counted_, true)) ++status_.connections;
  }

  void wait_because(const std::string& reason) {
    {
      const std::scoped_lock lock(mutex_);
      if (std::exchange(status_.waiting_for, reason) == reason) return;
    }
    if (!std::exchange(quiet_, false)) log::warn("waiting for JACK: " + reason);
  }

  void free_retired_queues() {
    std::vector<std::shared_ptr<midi::DeviceQueue>> retired;
    {
      const std::scoped_lock lock(mutex_);
      retired.swap(retired_queues_);
    }
    if (!retired.empty()) callback_.let_pass();
  }

  /// Has the control thread restart the engine and let it play at `rate`, or not play if that is 0.
  void restart_engine(int rate) {
    const std::scoped_lock lock(mutex_);
    if (stopping_) return;
    post_([keeper = shared_from_this(), rate] {
      if (!keeper->stopping_) keeper->restart_on_control_thread(rate);
    });
  }

  void restart_on_control_thread(int rate) {
    const WatchdogGrace grace;  // Plug-ins are made anew, and a sampler may read its files for a while.
    callback_.shut();
    clock_.stop();
    callback_.load.pause();
    engine_.restart(rate != 0 ? rate : engine_.sample_rate());
    if (rate != 0) {
      callback_.open(rate);
      const JackStatus now = status();
      log::info("playing as '" + now.client_name + "' on JACK server '" + now.server + "' at " +
                std::to_string(rate) + " Hz, " + std::to_string(now.period) + " frames a period");
    }
    if (on_change_) on_change_();
  }

  const JackOptions options_;
  engine::Engine& engine_;
  rt::FrameClock& clock_;
  const Post post_;
  const std::function<void()> on_change_;

  JackCallback callback_;
  Wakeup wakeup_;
  std::atomic<bool> stopping_{false};
  std::atomic<std::size_t> wanted_pairs_{1};
  std::atomic<std::uint64_t> xruns_{0};
  std::thread thread_;
  std::promise<void> finished_;

  mutable std::mutex mutex_;  ///< Guards the next three, and is never held over a call to JACK.
  JackStatus status_;
  std::shared_ptr<midi::DeviceQueue> midi_queue_;
  std::vector<std::shared_ptr<midi::DeviceQueue>> retired_queues_;

  // Of the driver's thread alone.
  Patchbay patchbay_;
  DefaultOutputs default_outputs_{patchbay_};
  bool counted_ = false;  ///< Whether this stay is in the status's count.
  bool quiet_ = false;    ///< The next reason for waiting follows from the one that was logged.
};

JackDriver::JackDriver(JackOptions options, engine::Engine& engine, rt::FrameClock& clock, Bell& midi_sent,
                       Post post, std::function<void()> on_change) {
  const std::string& name = options.client_name;
  if (name.empty() || name.size() > kMaxClientNameBytes || name.find(':') != std::string::npos) {
    throw invalid("JACK name '" + name + "': it must be 1 to " + std::to_string(kMaxClientNameBytes) +
                  " bytes long, with no colon");
  }
  // libjack names a client's socket as it does a server's, so ours would replace the server's and lock others
  // out.
  if (name == jack_server_name(options)) {
    throw invalid("JACK name '" + name + "': the server has that name too; choose another --jack-name");
  }
  keeper_ = std::make_shared<Keeper>(std::move(options), engine, clock, midi_sent, std::move(post),
                                     std::move(on_change));
  keeper_->start();
}

JackDriver::~JackDriver() { keeper_->stop(); }

void JackDriver::set_midi_queue(std::shared_ptr<midi::DeviceQueue> queue) {
  keeper_->set_midi_queue(std::move(queue));
}
void JackDriver::set_output_count(std::size_t outputs) { keeper_->set_output_count(outputs); }
rt::OutputTap& JackDriver::tap() const { return keeper_->tap(); }
bool JackDriver::running() const noexcept { return keeper_->callback().is_open(); }
std::uint64_t JackDriver::periods() const noexcept { return keeper_->callback().periods(); }
JackStatus JackDriver::status() const { return keeper_->status(); }

}  // namespace carillon::io
