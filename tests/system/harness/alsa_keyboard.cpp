// A keyboard for the ALSA sequencer, played from standard input.
//
//   alsa_keyboard CLIENT PORT...
//
// Each line is "PORT-NUMBER TIMES HEX...": those bytes, that many times over. SysEx goes in pieces as
// large as hardware sends, or of SYSEX_PIECE_BYTES if the environment has that.

#include <alsa/asoundlib.h>

#include <cstdlib>
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

int main(int argc, char** argv) {
  const char* piece_text = std::getenv("SYSEX_PIECE_BYTES");
  const std::size_t piece_bytes = piece_text != nullptr ? std::stoul(piece_text) : 256;
  snd_seq_t* sequencer = nullptr;
  snd_midi_event_t* encoder = nullptr;
  if (argc < 3 || snd_seq_open(&sequencer, "default", SND_SEQ_OPEN_OUTPUT, 0) < 0 ||
      snd_seq_set_output_buffer_size(sequencer, 2 * piece_bytes) < 0 ||
      snd_midi_event_new(piece_bytes, &encoder) < 0) {
    return 1;
  }
  snd_seq_set_client_name(sequencer, argv[1]);
  for (int word = 2; word < argc; ++word) {
    snd_seq_create_simple_port(sequencer, argv[word], SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ,
                               SND_SEQ_PORT_TYPE_MIDI_GENERIC);
  }

  for (std::string line; std::getline(std::cin, line);) {
    std::istringstream words(line);
    int port = 0;
    int times = 0;
    words >> port >> times >> std::hex;
    std::vector<int> bytes;
    for (int byte = 0; words >> byte;) bytes.push_back(byte);

    for (; times > 0; --times) {
      for (const int byte : bytes) {
        snd_seq_event_t event{};
        if (snd_midi_event_encode_byte(encoder, byte, &event) != 1) continue;
        snd_seq_ev_set_source(&event, port);
        snd_seq_ev_set_subs(&event);
        snd_seq_ev_set_direct(&event);
        snd_seq_event_output_direct(sequencer, &event);
      }
    }
    std::cout << "sent" << '\n' << std::flush;
  }
}
