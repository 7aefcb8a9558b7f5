"""Reads the file that jack_probe writes, while it grows."""

from pathlib import Path

import numpy as np

from .process import wait_for
from .sound import key_hz, level_db, silent, sounds


class Tape:
    """Samples come as an array of frames by channels."""

    def __init__(self, file, channels, rate, assert_alive):
        self.rate = rate
        self.file = Path(file)
        self._channels = channels
        self._assert_alive = assert_alive

    def frames(self):
        """How many have been recorded."""
        return self.file.stat().st_size // (4 * self._channels) if self.file.exists() else 0

    def between(self, first, end):
        """Those frames, once they are there."""
        wait_for(lambda: self.frames() >= end or self._assert_alive(), f"frame {end}")
        samples = np.fromfile(
            self.file, np.float32, (end - first) * self._channels, offset=first * 4 * self._channels)
        return samples.reshape(-1, self._channels)

    def samples(self):
        """All so far."""
        return self.between(0, self.frames())

    def next(self, seconds):
        """The stretch that starts now."""
        first = self.frames()
        return self.between(first, first + round(seconds * self.rate))

    def until(self, condition, what, seconds=0.25):
        """Listens to one stretch after another, and returns the first that meets `condition`."""
        def hear():
            samples = self.next(seconds)
            return [samples] if condition(samples) else None
        return wait_for(hear, what)[0]

    def until_key(self, key):
        """Until that key is the loudest sound, and in tune."""
        return self.until(lambda samples: sounds(samples, key, self.rate), f"key {key}")

    def until_keys(self, *keys):
        """Until each of those keys is heard."""
        return self.until(
            lambda samples: all(level_db(samples, key_hz(key), self.rate) > -40 for key in keys),
            f"keys {keys}")

    def until_silent(self):
        return self.until(silent, "silence", 0.1)
