"""Random changes to the scene. Many are wrong for the scene that they meet, and must only be refused."""

import json

from harness.plugins import KEYS, MDA, VOICE, plugin_patch
from harness.rpc import setting

DEVICES = ("*", "*", "rpc", "osc", "jack")
EFFECTS = ("filter", "gain", "chorus", "delay", "reverb", "limiter", "lv2")
PLUGIN_PATCHES = (plugin_patch(VOICE, voices=8), plugin_patch(KEYS), plugin_patch(MDA + "EPiano"))
CRASH_SWITCH = "/lv2/params/mode"  # Of the plug-in VOICE.
SPARE_NAMES = ("a", "b", "c")
# Above these places on their faders, a round would end in a minute's wait or take a whole core.
HIGHEST = {"release": 0.3, "voices": 0.3, "max_voices": 0.5}


def plugin_load(patch, part=""):
    return {"load_patch": {"part": part, "patch": {"json": json.dumps(patch).encode()}}}


class Editor:
    """Makes changes for the scene as it is now."""

    def __init__(self, rpc):
        self._rpc = rpc
        self._library = {
            shelf: [entry.name for entry in rpc.ask("list_library", shelf=f"SHELF_{shelf.upper()}").entries]
            for shelf in ("patches", "scenes", "tables")}

    def changes(self, chance):
        scene = self._rpc.structure()
        kinds, weights = zip(
            (self._parameter, 30), (self._patch, 8), (self._table, 3), (self._part, 3), (self._effect, 3),
            (self._route, 4), (self._midi_out, 2), (self._cc_map, 2), (self._program, 1), (self._plugin, 2))
        return [change for kind in chance.choices(kinds, weights, k=chance.choice((1, 1, 1, 2, 5)))
                for change in kind(chance, scene)]

    def scene_load(self, chance):
        return {"load_scene": {"name": chance.choice(self._library["scenes"])}}

    def _path(self, chance, scene):
        """Of a number. The matrix has half of a patch's parameters, and gets a smaller share."""
        block = chance.choice([block for block in scene.blocks if block.type != "output"])
        return chance.choice([
            each.path for each in self._rpc.ask("get", path=block.path).values
            if each.HasField("norm") and ("/matrix/" not in each.path or "/matrix/1/" in each.path)
            and not each.path.endswith(CRASH_SWITCH)])

    @staticmethod
    def _some_part(chance, scene):
        return chance.choice([block.name for block in scene.blocks if block.type == "poly_synth"])

    def _parameter(self, chance, scene):
        path = self._path(chance, scene)
        place = chance.choice((0, 1, chance.random(), chance.random()))
        return [setting("/norm" + path, place * HIGHEST.get(path.rpartition("/")[2], 1))]

    def _patch(self, chance, scene):
        patch = {"name": chance.choice(self._library["patches"])}
        return [{"load_patch": {"part": self._some_part(chance, scene), "patch": patch}}]

    def _plugin(self, chance, scene):
        return [plugin_load(chance.choice(PLUGIN_PATCHES), self._some_part(chance, scene))]

    def _table(self, chance, scene):
        oscillator = f"/part/{self._some_part(chance, scene)}/voice/oscillator1"
        return [setting(f"{oscillator}/waveform", "wavetable"),
                setting(f"{oscillator}/table", chance.choice(self._library["tables"]))]

    def _part(self, chance, scene):
        name = "part_" + chance.choice(SPARE_NAMES)
        if any(block.name == name for block in scene.blocks):
            return [{"remove_part": name}]
        return [{"add_part": {"name": name, "patch": {"name": chance.choice(self._library["patches"])}}},
                {"add_route": {"part": name, "channel": chance.randrange(5)}}]

    def _effect(self, chance, scene):
        name = "effect_" + chance.choice(SPARE_NAMES)
        if any(block.name == name for block in scene.blocks):
            return [{"remove_block": name}]
        output = next(block.name for block in scene.blocks if block.type == "output")
        kind = chance.choice(EFFECTS)
        block = {"type": kind, "uri": MDA + "Ambience" if kind == "lv2" else ""}
        return [{"add_block": {"name": name} | block},
                {"connect": {"from_block": self._some_part(chance, scene), "to_block": name}},
                {"connect": {"from_block": name, "to_block": output}}]

    def _route(self, chance, scene):
        removal = [{"remove_route": chance.choice(scene.routes).id}] if scene.routes else []
        return removal + [{"add_route": {
            "device": chance.choice(DEVICES), "part": self._some_part(chance, scene),
            "channel": chance.choice((0, 0, 1, 2)), "note_low": chance.choice((0, 0, 60)),
            "transpose": chance.randint(-12, 12)}}]

    def _midi_out(self, chance, scene):
        return [{"add_route": {
            "device": chance.choice(DEVICES), "output": chance.choice(("jack", "jack", "Absent:in")),
            "output_channel": chance.choice((0, 0, 1)), "transpose": chance.randint(-12, 12)}}]

    def _cc_map(self, chance, scene):
        path = self._path(chance, scene)
        if len(scene.cc_maps) > 4 or path.rpartition("/")[2] in HIGHEST:
            return [{"clear_cc_maps": {}}]
        return [{"add_cc_map": {"cc": chance.choice((1, 7, 10, 74)), "path": path, "echo": True}}]

    def _program(self, chance, scene):
        return [{"set_program": {
            "program": chance.randrange(4), "patch": chance.choice(self._library["patches"])}}]
