#include "net/http/metrics.h"

#include <array>
#include <charconv>

#include "carillon/v1/status.pb.h"

namespace carillon::net::http {
namespace {

constexpr std::string_view kGauge = "gauge";
constexpr std::string_view kCounter = "counter";

std::string text_of(double value) {
  constexpr int kDigits = 15;  // Counters stay whole numbers for as long as a server can run.
  std::array<char, 32> text{};
  return {text.data(),
          std::to_chars(text.begin(), text.end(), value, std::chars_format::general, kDigits).ptr};
}

std::string label(std::string_view name, std::string_view value) {
  std::string text = "{" + std::string(name) + "=\"";
  for (const char letter : value) {
    if (letter == '\\' || letter == '"' || letter == '\n') text += '\\';
    text += letter == '\n' ? 'n' : letter;
  }
  return text + "\"}";
}

class Page {
 public:
  void family(std::string_view name, std::string_view type, std::string_view help) {
    name_ = "carillon_" + std::string(name);
    text_.append("# HELP " + name_ + " ")
        .append(help)
        .append("\n# TYPE " + name_ + " ")
        .append(type)
        .append("\n");
  }
  /// Of the last family. `suffix` holds the labels.
  void sample(const std::string& suffix, double value) {
    text_ += name_ + suffix + " " + text_of(value) + "\n";
  }
  void single(std::string_view name, std::string_view type, double value, std::string_view help) {
    family(name, type, help);
    sample("", value);
  }
  const std::string& text() const { return text_; }

 private:
  std::string name_;
  std::string text_;
};

void add_audio(Page& page, const v1::Status& status) {
  page.single("audio_running", kGauge, status.audio() == v1::Status::AUDIO_RUNNING, "1 while audio runs.");
  page.single("sample_rate_hertz", kGauge, status.sample_rate(), "JACK's sample rate.");
  page.single("period_frames", kGauge, status.period(), "JACK's period.");
  page.single("load_mean_ratio", kGauge, status.load(),
              "The recent mean share of the period that rendering took.");
  page.single("load_worst_ratio", kGauge, status.worst_load(),
              "The largest share of a period that rendering took.");
  page.family("load_ratio", "histogram", "The share of each period that rendering took.");
  for (const v1::LoadBucket& bucket : status.load_histogram()) {
    page.sample("_bucket" + label("le", text_of(bucket.up_to())), bucket.periods());
  }
  page.sample("_bucket" + label("le", "+Inf"), status.periods());
  page.sample("_sum", status.load_sum());
  page.sample("_count", status.periods());
  page.single("xruns_total", kCounter, status.xruns(), "Periods that JACK reported as missed.");
  page.single("jack_restarts_total", kCounter, status.jack().restarts(),
              "Times that the JACK server went away.");
  page.single("voices", kGauge, status.voices(), "Voices that sound, releases included.");
  page.single("notes_total", kCounter, status.notes(), "Note-ons that reached a part.");
  page.single("steals_total", kCounter, status.steals(), "Voices taken from a sounding note.");
  page.single("shed_voices_total", kCounter, status.shed_voices(), "Voices faded out to prevent a dropout.");
  page.single("block_resets_total", kCounter, status.block_resets(),
              "Times that a block's output was not finite.");
}

void add_devices(Page& page, const v1::Status& status) {
  const auto each_device = [&](const auto& figure) {
    for (const v1::Device& device : status.devices())
      page.sample(label("device", device.name()), (device.*figure)());
  };
  page.family("device_queue_fill", kGauge, "Events in a MIDI device's queue.");
  each_device(&v1::Device::fill);
  page.family("device_events_total", kCounter, "Events that a MIDI device has sent.");
  each_device(&v1::Device::received);
  page.family("device_dropped_total", kCounter, "Events of a MIDI device that were lost.");
  each_device(&v1::Device::dropped);

  const auto each_output = [&](const auto& figure) {
    for (const v1::MidiOutput& output : status.midi_outputs()) {
      if (output.used()) page.sample(label("output", output.name()), (output.*figure)());
    }
  };
  page.family("midi_output_messages_total", kCounter, "Messages for a MIDI output.");
  each_output(&v1::MidiOutput::sent);
  page.family("midi_output_dropped_total", kCounter, "Messages for a MIDI output that were lost.");
  each_output(&v1::MidiOutput::dropped);
}

}  // namespace

std::string metrics_text(const v1::Status& status) {
  Page page;
  page.family("build_info", kGauge, "Always 1, with the version as a label.");
  page.sample(label("version", status.version()), 1);
  add_audio(page, status);
  add_devices(page, status);
  page.single("commits_total", kCounter, status.commits(), "Commits, undos and redos that took effect.");
  page.single("refusals_total", kCounter, status.refusals(), "Requests that were refused.");
  page.single("waiting_commits", kGauge, status.waiting_commits(),
              "Timed commits and bundles that are not yet due.");
  page.single("clients", kGauge, status.clients(), "Protobuf and OSC clients.");
  page.single("save_failing", kGauge, !status.save_error().empty(),
              "1 if the last save of the state failed.");
  page.single("resident_bytes", kGauge, status.host().resident_bytes(), "Memory in use.");
  return page.text();
}

}  // namespace carillon::net::http
