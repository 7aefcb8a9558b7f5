"""Plain patches and scenes, whose sound is easy to measure."""


def plain_patch(waveform="sine", **voice):
    """One oscillator at a steady level, unfiltered. Keyword arguments replace sections of the voice."""
    return {"voice": {
        "oscillator1": {"waveform": waveform},
        "filter": {"enabled": False},
        "amp_env": {"attack": 0.005, "decay": 0, "sustain": 1, "release": 0.02},
    } | voice}


def dry_scene(patch=None, **keys):
    """The part `main` straight into the output. Keyword arguments are further keys, such as `routes`."""
    return {
        "blocks": [
            {"id": 0, "type": "poly_synth", "name": "main", "patch": patch or plain_patch()},
            {"id": 1, "type": "output", "name": "out"}],
        "connections": [{"from": [0, channel], "to": [1, channel]} for channel in (0, 1)],
    } | keys


def two_part_scene(patch=None, **keys):
    """The parts `left` and `right`, each heard on its own side of the output."""
    names = ("left", "right")
    return {
        "blocks": [{"type": "poly_synth", "name": name, "patch": patch or plain_patch()} for name in names]
        + [{"type": "output", "name": "out"}],
        "connections": [{"from": [name, 0], "to": ["out", side]} for side, name in enumerate(names)],
    } | keys
