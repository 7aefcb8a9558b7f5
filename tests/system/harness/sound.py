"""Measures recordings. Each function takes one channel, or frames by channels and uses the first."""

import numpy as np

SILENCE_DB = -100


def _mono(samples):
    return np.asarray(samples if samples.ndim == 1 else samples[:, 0], np.float64)


def _db(amplitude):
    return 20 * np.log10(np.maximum(amplitude, 1e-15))


def key_hz(key):
    return 440 * 2 ** ((key - 69) / 12)


def cents(hz, reference_hz):
    return 1200 * np.log2(hz / reference_hz)


def peak_db(samples):
    """Over all channels, relative to full scale."""
    return _db(np.max(np.abs(samples)))


def silent(samples):
    return peak_db(samples) < SILENCE_DB


def onset(samples):
    """The first frame that is not zero."""
    return int(np.flatnonzero(_mono(samples))[0])


def largest_step(samples):
    return np.max(np.abs(np.diff(_mono(samples))))


def _spectrum_db(samples, rate):
    """Frequencies, and the level of a sine at each."""
    signal = _mono(samples)
    window = np.kaiser(len(signal), 12)
    size = 1 << (4 * len(signal)).bit_length()
    return np.fft.rfftfreq(size, 1 / rate), _db(2 * np.abs(np.fft.rfft(signal * window, size)) / window.sum())


def pitch_hz(samples, rate=48000):
    """Of the strongest partial, from a parabola through the top of its peak."""
    frequencies, levels = _spectrum_db(samples, rate)
    top = 1 + int(np.argmax(levels[1:-1]))
    below, at, above = levels[top - 1:top + 2]
    curvature = below - 2 * at + above
    return (top + (0.5 * (below - above) / curvature if curvature else 0)) * frequencies[1]


def level_db(samples, hz, rate=48000):
    """Of the partial at that frequency, give or take 1%."""
    frequencies, levels = _spectrum_db(samples, rate)
    return np.max(levels[np.abs(frequencies - hz) <= max(0.01 * hz, frequencies[1])])


def sounds(samples, key, rate=48000):
    """Whether the strongest partial is audible and within a cent of that key."""
    return peak_db(samples) > -60 and abs(cents(pitch_hz(samples, rate), key_hz(key))) < 1


def is_steady_sine(samples, hz, rate=48000):
    """Whether it is audible, and a sine of that pitch throughout, with no step, gap or fade."""
    signal = _mono(samples)
    strays = signal[2:] + signal[:-2] - 2 * np.cos(2 * np.pi * hz / rate) * signal[1:-1]
    first, last = peak_db(signal[:rate // 20]), peak_db(signal[-rate // 20:])
    return first > -60 and abs(last - first) < 0.01 and peak_db(strays) < first - 80
