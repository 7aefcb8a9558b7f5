"""Rounds of songs and random deeds. Each ends in a rest, at which the daemon is checked."""

import random
import signal
import time
from collections import Counter
from contextlib import ExitStack

from harness.osc import bundle, message
from harness.rpc import Refused

from . import checks
from .edits import PLUGIN_PATCHES, Editor, plugin_load
from .stage import DEVICES
from .visitors import VISITORS

PERIODS = (64, 128, 256, 256, 512, 512, 1024, 1024, 2048, 4096)
RATES = (22050, 44100, 48000, 48000, 96000)
DEEDS_A_SECOND = 5
MOST_VISITORS = 6


class Performance:
    """The seed fixes the choice of deeds. Where each falls among the song's notes is up to the machine."""

    def __init__(self, stage, songs, seed, log):
        self.done, self.refused = Counter(), Counter()
        self.frames = self.sounding_frames = self.gear_messages = 0
        self.memory = []  # At each rest.
        stage.rpc.commit(plugin_load(PLUGIN_PATCHES[0]))  # The first starts a thread that stays.
        self.handles = checks.handles(stage.daemon.process.pid)
        self._stage = stage
        self._songs = songs
        self._seed = seed
        self._log = log
        self._editor = Editor(stage.rpc)

    def play_round(self, deeds, mishaps=None):
        """`mishaps` are done once each, among the first deeds. By default some are drawn."""
        name = f"{self._seed}/{len(self.memory)}"
        chance = random.Random(name)
        usual, weights = zip(
            (self.commit, 30), (self.timed_commit, 4), (self.undo, 5), (self.redo, 2), (self.save, 1),
            (self.load_scene, 0.5), (self.press, 14), (self.release, 14), (self.control, 8),
            (self.timed_note, 4), (self.replug, 0.5), (self.visit, 10), (self.change_period, 1))
        plan = [self.load_scene, *chance.choices(usual, weights, k=deeds)]
        if mishaps is None:
            # These two end every note, and so would hide one that hung if they came often or late.
            mishaps = [each for each in (self.restart_jack, self.panic) if chance.random() < 0.3]
            mishaps += [self.stall_jack] * (chance.random() < 0.2)
        for mishap in mishaps:
            plan.insert(chance.randint(1, 1 + deeds // 2), mishap)

        for number, deed in enumerate(plan):
            began = time.monotonic()
            if not self._stage.is_playing():
                self._do(self.play_song, f"{name}/{number}/song")
            self._do(deed, f"{name}/{number}")
            self._listen()
            time.sleep(max(0, began + 1 / DEEDS_A_SECOND - time.monotonic()))
        self._rest()

    def _do(self, deed, name):
        print(f"{time.strftime('%T')} {name} {deed.__name__}", file=self._log, flush=True)
        try:
            deed(random.Random(name))
            self.done[deed.__name__] += 1
        except Refused as refusal:
            print(f"  refused: {refusal}", file=self._log)
            assert refusal.code != "io", refusal
            self.refused[deed.__name__] += 1

    def _listen(self):
        frames, sounding = checks.check_output(self._stage)
        self.frames += frames
        self.sounding_frames += sounding

    def _rest(self):
        stage, pid = self._stage, self._stage.daemon.process.pid
        stage.let_go()
        checks.check_no_voice_hangs(stage)
        self.gear_messages += checks.check_gear(stage)
        self._listen()
        stage.record()
        stage.start_afresh()
        checks.check_handles(pid, self.handles)
        self.memory.append(checks.read_memory(stage.daemon))

    # Editing.

    def _changes(self, chance):
        changes = self._editor.changes(chance)
        print(f"  {changes}", file=self._log)
        return changes

    def commit(self, chance):
        self._stage.rpc.commit(*self._changes(chance))

    def timed_commit(self, chance):
        self._stage.rpc.commit(*self._changes(chance), at_unix_ns=time.time_ns() + chance.randrange(10**9))

    def undo(self, chance):
        self._stage.rpc.ask("undo")

    def redo(self, chance):
        self.undo(chance)
        self._stage.rpc.ask("redo")

    def load_scene(self, chance):
        self._stage.rpc.commit(self._editor.scene_load(chance))

    def save(self, chance):
        """What was saved must load again."""
        rpc = self._stage.rpc
        rpc.ask("save", shelf="SHELF_SCENES", name="mine")
        try:
            rpc.commit({"load_scene": {"name": "mine"}})
        except Refused as refusal:
            raise AssertionError(f"a saved scene does not load: {refusal}") from None

    # Playing.

    def play_song(self, chance):
        """Chosen by size, or a folder's short test files would crowd out its music."""
        (song,) = chance.choices(self._songs, [song.stat().st_size for song in self._songs])
        self._stage.play(song)

    def press(self, chance):
        device, channel = chance.choice(DEVICES), chance.randrange(3)
        if chance.random() < 0.2:
            self._stage.hold(device, 0xB0 + channel, chance.choice((64, 66)), 127)
        else:
            self._stage.hold(device, 0x90 + channel, chance.randrange(36, 96), chance.randint(1, 127))

    def release(self, chance):
        if self._stage.down:
            self._stage.hold(*chance.choice(sorted(self._stage.down)), 0)

    def control(self, chance):
        channel, value = chance.randrange(3), chance.randrange(128)
        self._stage.send(chance.choice(DEVICES), *chance.choice((
            (0xB0 + channel, chance.choice((1, 7, 10, 74)), value), (0xC0 + channel, value % 4),
            (0xD0 + channel, value), (0xE0 + channel, 0, value))))

    def timed_note(self, chance, seconds=None):
        key, start = chance.randrange(96, 108), time.time() + 0.1
        end = start + (seconds or chance.uniform(0.01, 2))
        self._stage.osc.send_packet(bundle(
            bundle(message("/note_on", key, 64), at=start), bundle(message("/note_off", key), at=end)))

    def replug(self, chance):
        device = chance.choice(DEVICES)
        self._stage.rpc.ask("close_device", name=device)
        self._stage.rpc.ask("open_device", name=device)

    def panic(self, chance):
        self._stage.rpc.ask("panic")

    def visit(self, chance):
        visitors = self._stage.visitors
        visitors.append(ExitStack())
        chance.choice(VISITORS)(self._stage.daemon, chance, visitors[-1])
        while len(visitors) > chance.randint(0, MOST_VISITORS):
            visitors.pop(0).close()

    # JACK.

    def change_period(self, chance):
        self._stage.jack.tool("jack_bufsize", chance.choice(PERIODS))

    def restart_jack(self, chance):
        stage = self._stage
        stage.jack.stop(chance.choice((signal.SIGTERM, signal.SIGKILL)))
        stage.wait_for_audio(False)
        self._listen()
        stage.stop_recording()
        stage.jack.start(rate=chance.choice(RATES), period=chance.choice(PERIODS))
        stage.wait_for_audio()
        stage.record()

    def stall_jack(self, chance):
        """Briefly, or so long that the daemon gives the audio up, with a note that is to end meanwhile."""
        stage = self._stage
        self.timed_note(chance, seconds=chance.uniform(0.5, 3.5))
        stage.jack.process.send_signal(signal.SIGSTOP)
        time.sleep(chance.choice((0.3, 1.5, 4)))
        stage.jack.process.send_signal(signal.SIGCONT)
        stage.wait_for_audio()
