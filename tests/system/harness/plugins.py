"""The plug-ins of tests/plugins, installed in a folder of the test's own."""

import shutil

from .process import BUILD
from .scenes import dry_scene

VOICE, KEYS, LATE = "urn:test:voice", "urn:test:keys", "urn:test:late"
MDA = "http://drobilla.net/plugins/mda/"
MORE_PORTS = "# One more port."


class Plugins:
    """`env` is for a program that is to find them, and Debian's."""

    def __init__(self, folder):
        self.bundle = folder / "lv2 folder" / "test.lv2"
        self.env = {"LV2_PATH": f"{self.bundle.parent}:/usr/lib/lv2"}
        self.install()

    def install(self, changes=None):
        """Replaces the bundle. `changes` maps text in its description to other text."""
        self.remove()
        shutil.copytree(BUILD / "tests/lv2-path/test.lv2", self.bundle)
        description = (self.bundle / "manifest.ttl").read_text()
        for old, new in (changes or {}).items():
            assert old in description
            description = description.replace(old, new)
        (self.bundle / "manifest.ttl").write_text(description)

    def remove(self):
        shutil.rmtree(self.bundle, ignore_errors=True)

    def misbehave(self, vice):
        """See misbehave() in plugins.cpp."""
        (self.bundle / "vice").write_text(vice)


def plugin_patch(uri=VOICE, voices=None, params=None, **keys):
    patch = {"lv2": {"uri": uri, "params": params or {}, **keys}}
    return patch | ({"polyphony": {"max_voices": voices}} if voices else {})


# It takes the sample rate for 44.1 kHz until one of its controls leaves its default.
DX10 = plugin_patch(MDA + "DX10", params={"release": 0.3})


def with_effect(uri, params=None, patch=None, **keys):
    """The part `main` through the block `effect` into the output."""
    return dry_scene(patch, **keys) | {
        "blocks": [
            dry_scene(patch)["blocks"][0],
            {"type": "lv2", "name": "effect", "uri": uri, "params": params or {}},
            {"type": "output", "name": "out"}],
        "connections": [{"from": "main", "to": "effect"}, {"from": "effect", "to": "out"}]}
