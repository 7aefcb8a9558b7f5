"""The smallest MIDI file."""

import struct


def one_note_song(key, beats):
    """At 120 beats a minute. `beats` is below 128."""
    track = bytes([0, 0x90, key, 100, beats, 0x80, key, 0, 0, 0xFF, 0x2F, 0])
    return b"MThd" + struct.pack(">IHHH", 6, 0, 1, 1) + b"MTrk" + struct.pack(">I", len(track)) + track
