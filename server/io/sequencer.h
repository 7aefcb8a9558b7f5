// The ALSA sequencer: MIDI from every keyboard and from whoever connects to our port, and MIDI to outputs.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "engine/engine.h"
#include "io/bell.h"
#include "io/post.h"
#include "midi/device_queue.h"
#include "rt/frame_clock.h"

namespace carillon::io {

class SequencerWriter;

/// Both run on the control thread.
struct DeviceHooks {
  /// A device was plugged in or opened: returns its queue. If it throws, that is logged and the device is
  /// left shut.
  std::function<std::shared_ptr<midi::DeviceQueue>(const std::string& name)> add;
  /// A device that `add` took was unplugged or closed.
  std::function<void(const std::string& name)> remove;
};

/// A name is "client:port", in UTF-8. A second of the same name has " #2" after it.
struct SequencerStatus {
  bool available = false;
  std::string problem;               ///< If it is not: one line with the cause and the mend.
  std::vector<std::string> devices;  ///< Those plugged in now, closed ones too.
};

/// Reads and writes on threads of its own. Without a sequencer it says so once and keeps looking for one.
/// Made, used and destroyed on the control thread.
class Sequencer {
 public:
  /// Others see us as the client `client_name` with the port "midi_in", and the same with " out" after it.
  /// Whoever adds to the queue of an output rings `midi_sent`.
  Sequencer(const std::string& client_name, const rt::FrameClock& clock, Bell& midi_sent, const Post& post,
            DeviceHooks hooks);
  /// Ends all that the outputs hold.
  ~Sequencer();
  Sequencer(const Sequencer&) = delete;
  Sequencer& operator=(const Sequencer&) = delete;

  /// Every device is open until closed, and stays closed when it is plugged in again. The name need not be
  /// plugged in. If it is, its hook has run when this returns; opening passes on what `add` throws.
  void set_open(const std::string& name, bool open);

  /// Those to send to. The notes of one that is no longer among them are ended.
  void set_outputs(std::vector<engine::MidiOutput> outputs);
  /// Every output that is plugged in, with the reason if it is wanted and cannot be connected.
  std::map<std::string, std::string> outputs() const;

  SequencerStatus status() const;

 private:
  class Roster;
  std::unique_ptr<SequencerWriter> writer_;
  std::shared_ptr<Roster> roster_;
};

}  // namespace carillon::io
