// MIDI from the ALSA sequencer: every keyboard that is or gets plugged in, and whoever connects to our port.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "io/post.h"
#include "midi/device_queue.h"
#include "rt/frame_clock.h"

namespace carillon::io {

/// Both run on the control thread.
struct DeviceHooks {
  /// A device was plugged in or opened: returns its queue. If it throws, that is logged and the device is
  /// left shut.
  std::function<std::shared_ptr<midi::DeviceQueue>(const std::string& name)> add;
  /// A device that `add` took was unplugged or closed.
  std::function<void(const std::string& name)> remove;
};

struct SequencerDevice {
  std::string name;  ///< "client:port", in UTF-8. A second of the same name has " #2" after it.
  bool open = true;
};

struct SequencerStatus {
  bool available = false;
  std::string problem;                   ///< If it is not: one line with the cause and the mend.
  std::vector<SequencerDevice> devices;  ///< Those plugged in now, closed ones too.
};

/// Reads on a thread of its own. Without a sequencer it says so once and keeps looking for one.
/// Made, used and destroyed on the control thread.
class Sequencer {
 public:
  /// Others see us as the client `client_name` with the port "midi_in".
  Sequencer(std::string client_name, const rt::FrameClock& clock, const Post& post, DeviceHooks hooks);
  ~Sequencer();
  Sequencer(const Sequencer&) = delete;
  Sequencer& operator=(const Sequencer&) = delete;

  /// Every device is open until closed, and stays closed when it is plugged in again. The name need not be
  /// plugged in. If it is, its hook has run when this returns; opening passes on what `add` throws.
  void set_open(const std::string& name, bool open);

  SequencerStatus status() const;

 private:
  class Roster;
  std::shared_ptr<Roster> roster_;
};

}  // namespace carillon::io
