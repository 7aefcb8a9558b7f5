"""play.py SCENE RATE BLOCK FRAMES: a host of libcarillon through ctypes.

Reads lines of a frame and hex bytes, and writes stereo floats with the latency taken out.
Its structs are those of the first release, which every later library must take.
"""

import locale
import sys
from array import array
from ctypes import (
    CDLL, POINTER, Structure, byref, c_char_p, c_double, c_float, c_int64, c_size_t, c_uint32, c_void_p,
    sizeof)


class Options(Structure):
    _fields_ = [("size", c_size_t), ("sample_rate", c_int64)] + [
        (name, c_char_p) for name in ("scene", "scene_json", "state_folder", "factory_folder")]


class Status(Structure):
    _fields_ = [("size", c_size_t)] + [(name, c_int64) for name in (
        "frame", "sample_rate", "latency_frames", "voices", "held_notes", "silent", "notes", "steals",
        "block_resets")]


class Event(Structure):
    _fields_ = [("device", c_void_p), ("bytes", c_char_p), ("count", c_uint32), ("frame", c_uint32)]


carillon = CDLL("libcarillon.so.1")
carillon.carillon_last_error.restype = c_char_p


def check(result):
    if result != 0:
        sys.exit(carillon.carillon_last_error().decode())


def play(scene, rate, block, frames, messages):
    engine, file, status = c_void_p(), c_void_p(), Status(sizeof(Status))
    left, right = (c_float * block)(), (c_float * block)()
    channels = (POINTER(c_float) * 2)(left, right)
    check(carillon.carillon_create(byref(Options(sizeof(Options), rate, scene.encode())), byref(engine)))
    check(carillon.carillon_open_device(engine, b"file", byref(file)))
    check(carillon.carillon_set_transport_tempo(engine, c_double(120)))
    check(carillon.carillon_process(engine, channels, 2, 0, None, c_size_t(0)))
    check(carillon.carillon_get_status(engine, byref(status)))

    sound = array("f")
    for now in range(0, frames + status.latency_frames, block):
        due = [Event(file, data, len(data), at - now) for at, data in messages if now <= at < now + block]
        events = (Event * len(due))(*due)
        check(carillon.carillon_process(engine, channels, 2, block, events, c_size_t(len(due))))
        check(carillon.carillon_idle(engine))
        sound.extend(sample for pair in zip(left, right) for sample in pair)
    carillon.carillon_destroy(engine)
    return sound[2 * status.latency_frames:][:2 * frames]


if __name__ == "__main__":
    locale.setlocale(locale.LC_ALL, "")
    lines = [line.split(maxsplit=1) for line in sys.stdin]
    messages = [(int(frame), bytes.fromhex(data)) for frame, data in lines]
    play(sys.argv[1], *map(int, sys.argv[2:]), messages).tofile(sys.stdout.buffer)
