// A part whose notes go through our tuning and our allocator, whatever its voices are.
#pragma once

#include "engine/graph/part.h"
#include "engine/notes/allocator.h"
#include "midi/retuning.h"

namespace carillon::engine {

class VoicedPart : public Part {
 public:
  void hush() noexcept override;

  void note_on(const midi::DeviceState& device, midi::Message message, int transpose) noexcept final;
  void receive(const midi::DeviceState& device, midi::Message message,
               const midi::ControllerNews& news) noexcept final;
  void receive_sysex(std::span<const std::uint8_t> payload) noexcept final;
  void let_go(midi::DeviceId device, midi::ChannelSet channels) noexcept final;

  Allocator* allocator() noexcept final { return &allocator_; }
  int sounding() const noexcept final { return allocator_.sounding(); }
  int held() const noexcept final { return allocator_.held(); }

 protected:
  /// `voices` is not used until the first note, so it may be a member of the derived class.
  VoicedPart(std::size_t parameters, const Cursor& cursor, Voices& voices)
      : Part(parameters, cursor), allocator_(voices) {}

  virtual void change_program(int /*bank*/, int /*program*/) noexcept {}
  void configure_allocator() noexcept;
  /// Null is equal temperament.
  void set_tuning(const std::shared_ptr<const model::Tuning>& tuning) noexcept;
  /// Empties the list.
  void hand_back(FinishedVoices& finished) noexcept;

 private:
  void let_go_of_all() noexcept final { allocator_.let_go_of_all(); }
  std::optional<float> pitch_of(int channel, int key) const noexcept;

  Allocator allocator_;
  std::shared_ptr<const model::Tuning> tuning_;
  midi::Retuning retuning_;
};

}  // namespace carillon::engine
