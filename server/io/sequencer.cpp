#include "io/sequencer.h"

#include <algorithm>
#include <set>

#include "io/log.h"
#include "io/sequencer_event.h"
#include "io/sequencer_reader.h"
#include "io/sequencer_writer.h"

namespace carillon::io {

/// The control thread's view: what each source is called, and whether it is open.
class Sequencer::Roster : public std::enable_shared_from_this<Roster> {
 public:
  explicit Roster(DeviceHooks hooks) : hooks_(std::move(hooks)) {}

  void start(std::string client_name, const rt::FrameClock& clock, const Post& post,
             std::function<void()> changed) {
    const auto came = [post, weak = weak_from_this()](SourceId source, const std::string& name) {
      post([weak, source, name] {
        if (const auto roster = weak.lock()) roster->add(source, name);
      });
    };
    const auto went = [post, weak = weak_from_this()](SourceId source) {
      post([weak, source] {
        if (const auto roster = weak.lock()) roster->remove(source);
      });
    };
    reader_.emplace(std::move(client_name), clock, SequencerReader::Reports{came, went, std::move(changed)});
  }

  void set_open(const std::string& name, bool open) {
    const auto device = std::ranges::find(devices_, name, &Device::name);
    if (device != devices_.end() && device->open != open) open ? this->open(*device) : close(*device);
    if (open) {
      closed_.erase(name);
    } else {
      closed_.insert(name);
    }
  }

  SequencerStatus status() const {
    SequencerStatus status{.problem = reader_->problem()};
    status.available = status.problem.empty();
    for (const Device& device : devices_) status.devices.push_back(device.name);
    return status;
  }

 private:
  struct Device {
    SourceId source;
    std::string name;
    bool open = false;
  };

  void add(SourceId source, const std::string& name) {
    const auto taken = [this](const std::string& each) {
      return std::ranges::count(devices_, each, &Device::name) > 0;
    };
    Device& device = devices_.emplace_back(Device{source, unused_name(name, taken)});
    try {
      if (!closed_.contains(device.name)) open(device);
      log::info("MIDI device '" + device.name + "' is plugged in" + (device.open ? "" : ", and closed"));
    } catch (const std::exception& error) {
      log::warn("MIDI device '" + device.name + "' is left closed: " + error.what());
    }
    if (!device.open) reader_->set_queue(source, nullptr);
  }

  void remove(SourceId source) {
    const auto device = std::ranges::find(devices_, source, &Device::source);
    const Device gone = std::move(*device);
    devices_.erase(device);
    log::info("MIDI device '" + gone.name + "' is unplugged");
    if (gone.open) hooks_.remove(gone.name);
  }

  void open(Device& device) {
    reader_->set_queue(device.source, hooks_.add(device.name));
    device.open = true;
  }

  void close(Device& device) {
    reader_->set_queue(device.source, nullptr);
    device.open = false;
    hooks_.remove(device.name);
  }

  DeviceHooks hooks_;
  std::vector<Device> devices_;
  std::set<std::string> closed_;
  std::optional<SequencerReader> reader_;
};

Sequencer::Sequencer(const std::string& client_name, const rt::FrameClock& clock, Bell& midi_sent,
                     const Post& post, DeviceHooks hooks)
    : writer_(std::make_unique<SequencerWriter>(client_name + " out", clock, midi_sent)),
      roster_(std::make_shared<Roster>(std::move(hooks))) {
  roster_->start(client_name, clock, post, [writer = writer_.get()] { writer->look_again(); });
}

Sequencer::~Sequencer() = default;

void Sequencer::set_open(const std::string& name, bool open) { roster_->set_open(name, open); }

void Sequencer::set_outputs(std::vector<engine::MidiOutput> outputs) {
  writer_->set_outputs(std::move(outputs));
}

std::map<std::string, std::string> Sequencer::outputs() const { return writer_->plugged_in(); }

SequencerStatus Sequencer::status() const { return roster_->status(); }

}  // namespace carillon::io
