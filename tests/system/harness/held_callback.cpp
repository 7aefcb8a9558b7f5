// For LD_PRELOAD: holds up the daemon's callback for a new JACK port while the file $HOLD_FILE exists, and
// writes into that file when it does.

#include <dlfcn.h>
#include <jack/jack.h>

#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <thread>

extern "C" jack_port_t* jack_port_by_id(jack_client_t* client, jack_port_id_t port_id) {
  const char* file = std::getenv("HOLD_FILE");  // NOLINT(concurrency-mt-unsafe): nothing sets any by now
  if (file != nullptr) {
    std::ofstream(file, std::ios::in) << "held";
    while (std::filesystem::exists(file)) std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return reinterpret_cast<decltype(&jack_port_by_id)>(dlsym(RTLD_NEXT, "jack_port_by_id"))(client, port_id);
}
