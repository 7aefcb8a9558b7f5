/* libcarillon: Carillon's engine, for a host that brings its own audio. C99.
 *
 * Threads. Each function says who may call it:
 *   [control]  One thread at a time for each engine. It may allocate, and read files.
 *   [audio]    One thread at a time for each engine. It never allocates, locks or waits.
 *   [sender]   One thread at a time for each device. It never allocates, locks or waits.
 *   [any]      Any thread, at any time. It never allocates, locks or waits.
 * One thread may take several roles. Engines share nothing that the host has to guard. A scene's LV2 plug-ins
 * run within these calls, and keep these promises only as far as their own code does.
 *
 * A call leaves the floating-point environment as it found it, and does not depend on it. Strings are UTF-8,
 * and what is passed in is copied.
 *
 * Growth. Functions and codes are only added. A struct that begins with `size` only gains fields at its end,
 * for which zero means what happened before. Set `size` to the struct's sizeof, as the _INIT macros do. */
#ifndef CARILLON_H
#define CARILLON_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/* NOLINTBEGIN(modernize-use-using) */

typedef struct carillon_engine carillon_engine;
typedef struct carillon_device carillon_device;

/* Errors. A call that fails has changed nothing, unless it says otherwise. After CARILLON_ERROR_NO_MEMORY or
 * CARILLON_ERROR_INTERNAL that is not certain: destroy the engine. */

typedef int32_t carillon_result;
enum {
  CARILLON_OK = 0,
  CARILLON_ERROR_INVALID = 1,     /* The input is wrong in itself. */
  CARILLON_ERROR_NOT_FOUND = 2,   /* It names something that is not there. */
  CARILLON_ERROR_CONFLICT = 3,    /* It clashes with the present state. */
  CARILLON_ERROR_LIMIT = 4,       /* It goes past a stated limit. */
  CARILLON_ERROR_DENIED = 5,      /* It is not allowed. */
  CARILLON_ERROR_UNAVAILABLE = 6, /* Something that it needs cannot run. */
  CARILLON_ERROR_IO = 7,          /* The disk or the system failed. */
  CARILLON_ERROR_NO_MEMORY = 8,
  CARILLON_ERROR_INTERNAL = 9 /* A fault of the library's own. */
};

/* [any] One line on why this thread's last failed call failed, good until its next fails. Never null. */
const char* carillon_last_error(void);

/* [any] The release, such as "0.1.0". */
const char* carillon_version(void);

/* The engine. */

typedef struct carillon_options {
  size_t size;
  int64_t sample_rate;        /* 22050 to 192000 Hz. */
  const char* scene;          /* A file or a library name. With neither this nor the next, the default. */
  const char* scene_json;     /* The text of a scene file. */
  const char* state_folder;   /* Holds the user's library, which is only read. Null is the server's. */
  const char* factory_folder; /* Null is the one that was installed with the library. */
  int64_t offline;            /* 1 has [audio] calls do the slow jobs of plug-ins, so they may wait. */
} carillon_options;
#define CARILLON_OPTIONS_INIT \
  { sizeof(carillon_options), 48000, NULL, NULL, NULL, NULL, 0 }

/* [control] Loads the scene and all that it names. On failure *engine is null. */
carillon_result carillon_create(const carillon_options* options, carillon_engine** engine);

/* [control, while no other call uses the engine or its devices] Closes the devices too. Takes null. */
void carillon_destroy(carillon_engine* engine);

/* [control, while no [audio] call runs] Forgets every note, tail and queued event, and takes a new rate. */
carillon_result carillon_restart(carillon_engine* engine, int64_t sample_rate);

/* [control] Takes in what CC maps and program changes have done, and frees what the audio thread has finished
 * with. Call it some tens of times a second. The sound does not wait for it. */
carillon_result carillon_idle(carillon_engine* engine);

/* [control] Fades out every voice and tail in 5 ms, and lifts every pedal. */
carillon_result carillon_panic(carillon_engine* engine);

/* [control] The scene as it is now, for `scene_json`. The text is good until the next [control] call. */
carillon_result carillon_get_scene_json(carillon_engine* engine, const char** json);

typedef struct carillon_status {
  size_t size;
  int64_t frame; /* The first that has not been rendered. */
  int64_t sample_rate;
  int64_t latency_frames; /* Of the effects. -1 until carillon_process() has run, if only for 0 frames. */
  int64_t voices;         /* Sounding now, releases included. */
  int64_t held_notes;     /* That a key or a pedal holds. */
  int64_t silent;         /* 1 if no voice sounds and every tail has died, else 0. */
  uint64_t notes;         /* Note-ons that have reached a part. */
  uint64_t steals;        /* Voices that were taken for a new note. */
  uint64_t block_resets;  /* Times that a block's output was not finite and the block was cleared. */
} carillon_status;
#define CARILLON_STATUS_INIT \
  { sizeof(carillon_status), 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/* [any] As of the last block. */
carillon_result carillon_get_status(const carillon_engine* engine, carillon_status* status);

/* MIDI devices. */

/* [control] A source of MIDI, under the name that routes and CC maps know it by. */
carillon_result carillon_open_device(carillon_engine* engine, const char* name, carillon_device** device);

/* [control, while no other call uses the device] Lets go of its keys and pedals, and ends the handle. */
carillon_result carillon_close_device(carillon_device* device);

/* [sender] Queues a piece of a MIDI byte stream, cut anywhere, for the first frame of the next block.
 * CARILLON_ERROR_LIMIT means that the queue was full and something was dropped. That never hangs a note. */
carillon_result carillon_send_midi(carillon_device* device, const uint8_t* bytes, size_t count);

/* Of the events of carillon_send_midi(): a message is one, and SysEx is one for each 6 bytes. */
typedef struct carillon_queue_counts {
  size_t size;
  uint64_t fill;     /* Waiting for a block. */
  uint64_t room;     /* That would fit now. More places are kept for messages that end a note. */
  uint64_t received; /* Queued since the device was opened. */
  uint64_t dropped;  /* Messages that did not fit. */
} carillon_queue_counts;
#define CARILLON_QUEUE_COUNTS_INIT \
  { sizeof(carillon_queue_counts), 0, 0, 0, 0 }

/* [any] */
carillon_result carillon_get_queue_counts(const carillon_device* device, carillon_queue_counts* counts);

/* Sound. */

/* MIDI bytes on a frame of a block. It is passed in arrays, so it has no `size` and never grows. */
typedef struct carillon_event {
  carillon_device* device;
  const uint8_t* bytes;
  uint32_t count;
  uint32_t frame; /* From the start of the block. */
} carillon_event;

/* [audio] Overwrites `channels` with the next `frames` frames, any number of them: left and right of the
 * scene's first output, then of its second, and so on. `channel_count` is even, from 2 to 32.
 *
 * `events` are in the order of their frames, and none is dropped however many there are. With a faulty event
 * the result is CARILLON_ERROR_INVALID, but the block is still rendered: an event out of order or past the
 * end is played on the nearest frame that it can be, and one with no device or no bytes is passed over. */
carillon_result carillon_process(carillon_engine* engine, float* const* channels, uint32_t channel_count,
                                 uint32_t frames, const carillon_event* events, size_t event_count);

/* [audio] The host's tempo from the next block on, which leads as a transport's does. 0 is none. */
carillon_result carillon_set_transport_tempo(carillon_engine* engine, double beats_a_minute);

/* Parameters, by their paths: "/part/main/voice/filter/cutoff", or under "/norm" as 0 to 1. */

/* [control] In the parameter's unit. A choice gives its index. One that is text is an error. */
carillon_result carillon_get_number(carillon_engine* engine, const char* path, double* value);

/* [control] As people read it: "lowpass", "8000 Hz". The text is good until the next [control] call. */
carillon_result carillon_get_text(carillon_engine* engine, const char* path, const char** text);

/* [control] A commit of its own, which leaves what is staged alone. A number out of range is clamped. */
carillon_result carillon_set_number(carillon_engine* engine, const char* path, double value);

/* [control] The same, from text: a choice, a table's name, or a number with or without its unit. */
carillon_result carillon_set_text(carillon_engine* engine, const char* path, const char* text);

/* Staging. Changes wait, unheard and unchecked against the scene, until carillon_commit(). */

/* [control] As carillon_set_number(). */
carillon_result carillon_stage_number(carillon_engine* engine, const char* path, double value);

/* [control] As carillon_set_text(). */
carillon_result carillon_stage_text(carillon_engine* engine, const char* path, const char* text);

/* [control] `patch` is a file or a library name. Notes that are sounding keep the old one. */
carillon_result carillon_stage_patch(carillon_engine* engine, const char* part, const char* patch);

typedef struct carillon_route {
  size_t size;
  const char* device; /* A name, or a glob of * and ?. Null is every device. */
  const char* part;
  int32_t channel; /* 1 to 16, or 0 for all. */
  int32_t note_low;
  int32_t note_high;
  int32_t velocity_low;
  int32_t velocity_high;
  int32_t transpose;
} carillon_route;
#define CARILLON_ROUTE_INIT \
  { sizeof(carillon_route), NULL, NULL, 0, 0, 127, 1, 127, 0 }

/* [control] `id` may be null. Otherwise it gets the id that the route will have. */
carillon_result carillon_stage_add_route(carillon_engine* engine, const carillon_route* route, uint32_t* id);

/* [control] Keys that are down stay with the parts that they reached, and are released there. */
carillon_result carillon_stage_remove_route(carillon_engine* engine, uint32_t id);

/* [control] Removes the scene's own routes too. */
carillon_result carillon_stage_clear_routes(carillon_engine* engine);

enum {
  CARILLON_CC_ABSOLUTE = 0,        /* 7 bits. */
  CARILLON_CC_FOURTEEN_BIT = 1,    /* `cc`, 0 to 31, and `cc` + 32. */
  CARILLON_CC_NRPN = 2,            /* `cc` is the parameter number. */
  CARILLON_CC_RELATIVE = 3,        /* 1 is a step up, 127 a step down. */
  CARILLON_CC_RELATIVE_OFFSET = 4, /* 65 is a step up, 63 a step down. */
  CARILLON_CC_RELATIVE_SIGNED = 5  /* 1 is a step up, 65 a step down. */
};

enum {
  CARILLON_CC_HAS_MIN = 1, /* Without it, `min` is the bottom of the parameter's range. */
  CARILLON_CC_HAS_MAX = 2, /* Without it, `max` is the top. */
  CARILLON_CC_SOFT_TAKEOVER = 4
};

typedef struct carillon_cc_map {
  size_t size;
  const char* device; /* As a route's. */
  const char* path;
  int32_t channel; /* 1 to 16, or 0 for all. */
  int32_t cc;
  int32_t mode;   /* One of CARILLON_CC_ABSOLUTE and its kin. */
  uint32_t flags; /* Any of CARILLON_CC_HAS_MIN and its kin. */
  float min;      /* The value at the controller's lowest. It may be above `max`. */
  float max;
} carillon_cc_map;
#define CARILLON_CC_MAP_INIT \
  { sizeof(carillon_cc_map), NULL, NULL, 0, 0, CARILLON_CC_ABSOLUTE, 0, 0, 0 }

/* [control] `id` may be null. Otherwise it gets the id that the map will have. */
carillon_result carillon_stage_add_cc_map(carillon_engine* engine, const carillon_cc_map* map, uint32_t* id);

/* [control] The parameter stays where the controller left it. */
carillon_result carillon_stage_remove_cc_map(carillon_engine* engine, uint32_t id);

/* [control] Removes the scene's own CC maps too. */
carillon_result carillon_stage_clear_cc_maps(carillon_engine* engine);

/* [control] Applies what is staged, in order, to the scene as it is now. All of it is heard from one frame,
 * no later than the start of the next block. One bad change refuses them all. Either way nothing stays
 * staged. It never waits for the audio thread. */
carillon_result carillon_commit(carillon_engine* engine);

/* [control] Drops what is staged. */
carillon_result carillon_abort(carillon_engine* engine);

/* NOLINTEND(modernize-use-using) */

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

#ifdef __cplusplus
}
#endif

#endif
