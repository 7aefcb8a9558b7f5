/* play SCENE RATE BLOCK FRAMES: a host of libcarillon in C99.
 *
 * Reads lines of a frame and up to three hex bytes, and writes stereo floats with the latency taken out. */
#include <carillon.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_BLOCK = 16384, MAX_EVENTS = 4096 };

static void check(carillon_result result) {
  if (result == CARILLON_OK) return;
  fprintf(stderr, "%s\n", carillon_last_error());
  exit(1);
}

/* Returns its frame, or -1 at the end. */
static long read_message(uint8_t* bytes, uint32_t* count) {
  char line[80];
  long frame;
  if (fgets(line, sizeof line, stdin) == NULL) return -1;
  *count = sscanf(line, "%ld %hhx %hhx %hhx", &frame, &bytes[0], &bytes[1], &bytes[2]) - 1;
  return frame;
}

int main(int argc, char** argv) {
  static float left[MAX_BLOCK], right[MAX_BLOCK];
  static uint8_t messages[MAX_EVENTS + 1][3];
  static carillon_event events[MAX_EVENTS];
  float* channels[] = {left, right};
  if (argc != 5 || atol(argv[3]) > MAX_BLOCK) return 2;
  const long block = atol(argv[3]), frames = atol(argv[4]);

  carillon_options options = CARILLON_OPTIONS_INIT;
  options.scene = argv[1];
  options.sample_rate = atol(argv[2]);
  options.offline = 1;
  carillon_engine* engine;
  carillon_device* file;
  carillon_status status = CARILLON_STATUS_INIT;
  check(carillon_create(&options, &engine));
  check(carillon_open_device(engine, "file", &file));
  check(carillon_set_transport_tempo(engine, 120));
  check(carillon_process(engine, channels, 2, 0, NULL, 0));
  check(carillon_get_status(engine, &status));

  size_t next = 0;
  uint32_t count = 0;
  long due = read_message(messages[next], &count);
  for (long now = 0; now < frames + status.latency_frames; now += block) {
    const size_t first = next;
    for (; due >= 0 && due < now + block && next < MAX_EVENTS; due = read_message(messages[++next], &count)) {
      events[next] = (carillon_event){file, messages[next], count, (uint32_t)(due - now)};
    }
    check(carillon_process(engine, channels, 2, (uint32_t)block, events + first, next - first));
    check(carillon_idle(engine));
    for (long frame = 0; frame < block; ++frame) {
      const long heard = now + frame - status.latency_frames;
      const float pair[] = {left[frame], right[frame]};
      if (heard >= 0 && heard < frames) fwrite(pair, sizeof pair, 1, stdout);
    }
  }
  carillon_destroy(engine);
  return 0;
}
