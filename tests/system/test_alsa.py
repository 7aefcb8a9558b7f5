"""Keyboards and outboard gear, through a real kernel's ALSA sequencer in a virtual machine."""

import json
import platform
import re
from contextlib import ExitStack, contextmanager

import pytest

from harness.gear import AlsaGear
from harness.guest import AGENT, Guest
from harness.process import BUILD, ROOT, wait_for
from harness.scenes import dry_scene
from harness.song import one_note_song
from harness.sound import key_hz, level_db, sounds

pytestmark = pytest.mark.skipif(platform.machine() != "x86_64", reason="the virtual machine runs this build")

BOOT = f"""
share usr /usr ,ro,cache=loose; share work /work
share checkout '{ROOT}' ,ro,cache=loose; share build '{BUILD}' ,ro,cache=loose
mkdir /dev/shm; mount -t tmpfs shm /dev/shm; ip link set lo up
export PATH='{BUILD}/bin:{BUILD}/tests':$PATH HOME=/tmp XDG_RUNTIME_DIR=/tmp JACK_NO_AUDIO_RESERVATION=1
{AGENT}"""
CARD = "Virtual Raw MIDI 0-0:VirMIDI 0-0"
CARD_DRIVER = "/sys/bus/platform/drivers/snd_virmidi"


class Stage:
    """The daemon in the machine. Keyboards named Keys play an octave up, which shows their route."""

    def __init__(self, guest):
        self.guest = guest
        self.keyboards = 0
        routes = [{"device": "Keys:*", "part": "main", "transpose": 12}]
        routes += [{"device": name, "part": "main"} for name in ("Virtual*", "Other*", "Twin*", "aplaymidi*")]
        (guest.work / "scene.json").write_text(json.dumps(dry_scene(routes=routes)))
        self.start_jack()
        self.pid = guest.spawn("carillond --scene /work/scene.json", "carillond.log")
        guest.wait_for_status(lambda status: status["audio"] == "running", "audio")
        self.tape = None

    def start_jack(self):
        self.jackd = self.guest.spawn(
            "jackd --no-realtime --sync --timeout 5000 --port-max 32 -d dummy -p 2048", "jackd.log")

    @contextmanager
    def paused(self, pid=None):
        """Stops the daemon, or another process, for the length of a `with`."""
        self.guest.run(f"kill -STOP {pid or self.pid}")
        try:
            yield
        finally:
            self.guest.run(f"kill -CONT {pid or self.pid}")

    def devices(self):
        return {device["name"]: device for device in self.guest.wait_for_status(bool, "status")["devices"]}

    def wait_for_device(self, name):
        self.guest.wait_for_status(lambda status: name in (d["name"] for d in status["devices"]), name)

    def wait_for_output(self, name, condition=lambda output: output["present"]):
        self.guest.wait_for_status(
            lambda status: any(each["name"] == name and condition(each) for each in status["midi_outputs"]),
            f"the output {name}")

    def route(self, device, output):
        """Returns its id."""
        return self.guest.run(f"carillon route add --device '{device}' --output '{output}'")

    def wait_for_links(self, count):
        self.guest.wait_for(f"[ $(grep -c midi_out /proc/asound/seq/clients) = {count} ]")

    def end_route(self, route):
        """Waits for its output to close, or later gear of that name would be sent its releases again."""
        self.guest.run(f"carillon route remove {route}")
        self.wait_for_links(0)


class Keyboard:
    """Plugged in for the length of a `with`."""

    def __init__(self, stage, name, *ports, environment=""):
        stage.keyboards += 1
        self.guest = stage.guest
        self.pipe = f"/tmp/keyboard-{stage.keyboards}"
        self.guest.run(f"mkfifo {self.pipe}.in {self.pipe}.out")
        self.pid = self.guest.run(
            f"{environment} alsa_keyboard {name} {' '.join(ports)} "
            f"<>{self.pipe}.in 1<>{self.pipe}.out & echo $!")

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.guest.attempt(f"kill {self.pid}; wait {self.pid}")

    def play(self, message, port=0, times=1):
        self.guest.run(f"echo {port} {times} {message} >{self.pipe}.in; read -r _ <{self.pipe}.out")


@pytest.fixture(scope="module")
def booted(tmp_path_factory):
    shares = {"usr": "/usr", "checkout": ROOT, "build": BUILD}
    modules = ("snd-seq-midi", "snd-virmidi", "snd-dummy", "snd-seq-dummy")
    with Guest(tmp_path_factory.mktemp("guest"), BOOT, modules, shares) as guest:
        stage = Stage(guest)
        with guest.record() as stage.tape:
            yield stage


@pytest.fixture
def stage(booted):
    yield booted
    print((booted.guest.work / "carillond.log").read_text())
    booted.tape.until_silent()


def client_number(stage, name):
    return re.search(rf'Client +(\d+) : "{name}"', stage.guest.run("cat /proc/asound/seq/clients"))[1]


def test_the_machine_takes_a_command_whole_though_a_program_ends_meanwhile(booted):
    guest = booted.guest
    guest.run("sleep 1 & { sleep 2; touch /work/ended; } &")
    guest.send("echo one")
    wait_for((guest.work / "ended").exists, "the program to end")
    assert guest.run(" two") == "one two"


def test_a_keyboard_plays_is_released_when_unplugged_and_plays_again_when_plugged_in(stage):
    stage.wait_for_device(CARD)
    stage.guest.run("amidi -p hw:0,0 -S '90 45 64 B0 40 7F'")
    stage.tape.until_key(69)

    stage.guest.run(f"echo snd_virmidi.0 >{CARD_DRIVER}/unbind")
    stage.tape.until_silent()
    assert CARD not in stage.devices()

    stage.guest.run(f"echo snd_virmidi.0 >{CARD_DRIVER}/bind")
    stage.wait_for_device(CARD)
    stage.guest.run("amidi -p hw:0,0 -S '90 3C 64'")
    stage.tape.until_key(60)
    stage.guest.run("amidi -p hw:0,0 -S '80 3C 00'")


def test_the_sound_card_is_chosen_by_name_when_a_midi_device_is_card_0(stage):
    assert stage.guest.run("cat /proc/asound/card0/id /proc/asound/card1/id").split() == ["VirMIDI", "Dummy"]
    assert stage.guest.run(f"'{ROOT}/systemd/first-card'") == "Dummy"


def test_a_route_follows_the_name_and_not_the_client_number(stage):
    with Keyboard(stage, "Keys", "main") as keys:
        stage.wait_for_device("Keys:main")
        number = client_number(stage, "Keys")
        keys.play("90 3C 64 B0 40 7F")
        stage.tape.until_key(72)
    stage.tape.until_silent()

    with Keyboard(stage, "Other", "main") as other:
        stage.wait_for_device("Other:main")
        assert client_number(stage, "Other") == number
        other.play("90 3C 64")
        assert level_db(stage.tape.until_key(60), key_hz(72)) < -80
        other.play("80 3C 00")

        with Keyboard(stage, "Keys", "main", "pads") as keys:
            stage.wait_for_device("Keys:pads")
            keys.play("90 40 64")
            keys.play("90 43 64", port=1)
            stage.tape.until_keys(76, 79)


def test_two_of_one_model_stay_apart(stage):
    with Keyboard(stage, "Twin", "keys") as first:
        stage.wait_for_device("Twin:keys")
        with Keyboard(stage, "Twin", "keys") as second:
            stage.wait_for_device("Twin:keys #2")
            first.play("90 3C 64")
            second.play("90 43 64 80 3C 00")
            stage.tape.until_keys(60, 67)
        stage.tape.until(lambda heard: sounds(heard, 60) and level_db(heard, key_hz(67)) < -80, "one key")


def test_a_closed_device_is_released_and_unheard_until_it_is_opened(stage):
    with Keyboard(stage, "Other", "main") as keyboard:
        stage.wait_for_device("Other:main")
        keyboard.play("90 3C 64")
        stage.tape.until_key(60)
        stage.guest.run("carillon device close Other:main")
        folder = stage.guest.wait_for_status(lambda status: status["saved"], "the save")["state_dir"]
        assert stage.guest.run(f"cat {folder}/closed-devices.txt") == "Other:main"
        stage.tape.until_silent()
        keyboard.play("90 40 64")
        stage.guest.run("carillon device open Other:main")
        keyboard.play("90 45 64")
        heard = stage.tape.until_keys(69)
        assert level_db(heard, key_hz(64)) < level_db(heard, key_hz(69)) - 30


def test_aplaymidi_plays_through_our_own_port_from_its_first_event(stage):
    (stage.guest.work / "song.mid").write_bytes(one_note_song(69, beats=120))
    player = stage.guest.spawn("aplaymidi -p carillon /work/song.mid", "aplaymidi.log")
    stage.tape.until_key(69)
    stage.guest.attempt(f"kill {player}")


def test_a_tuning_dump_that_comes_in_pieces_retunes(stage):
    def dump(semitones):
        pitches = "".join(f" {min(key + semitones, 126):02X} 00 00" for key in range(128))
        return "F0 7E 7F 08 01 00" + " 20" * 16 + pitches + " 00 F7"

    with Keyboard(stage, "Other", "main") as keyboard:
        stage.wait_for_device("Other:main")
        keyboard.play(dump(1) + " 90 45 64")
        stage.tape.until_key(70)
        keyboard.play(dump(0))


def test_an_overflow_in_the_kernel_is_counted_and_hangs_no_note(stage):
    with Keyboard(stage, "Other", "main") as keyboard:
        stage.wait_for_device("Other:main")
        keyboard.play("90 3C 64")
        stage.tape.until_key(60)
        with stage.paused():
            keyboard.play("B0 01 40", times=5000)
            keyboard.play("80 3C 00")
        stage.guest.wait_for_status(lambda status: status["voices"] == 0, "the note to end")
        assert int(stage.devices()["Other:main"]["dropped"]) > 0
        keyboard.play("90 45 64")
        stage.tape.until_key(69)


def test_an_event_larger_than_the_librarys_buffer_does_not_deafen_us(stage):
    with Keyboard(stage, "Other", "main", environment="SYSEX_PIECE_BYTES=32000") as keyboard:
        stage.wait_for_device("Other:main")
        keyboard.play("F0 7D")
        keyboard.play("00", times=30000)
        keyboard.play("F7 90 45 64")
        stage.tape.until_key(69)


def test_a_keyboard_and_an_output_that_another_program_has_to_itself_are_taken_once_they_are_free(stage):
    with ExitStack() as plugged_in:
        with stage.paused():
            keyboard = plugged_in.enter_context(Keyboard(stage, "Other", "main"))
            gear = plugged_in.enter_context(AlsaGear(stage.guest))
            stage.guest.wait_for("aconnect --exclusive Other aseqdump")
        route = stage.route("Other:main", gear.PORT)
        stage.wait_for_output(gear.PORT, lambda output: "another program" in output["error"])
        stage.guest.wait_for("grep -q \"cannot listen to MIDI device 'Other:main'\" /work/carillond.log")
        stage.guest.run("aconnect --disconnect Other aseqdump")
        stage.wait_for_device("Other:main")
        stage.wait_for_output(gear.PORT, lambda output: not output["error"])
        keyboard.play("90 3C 64 80 3C 00")
        gear.until("90 3C 64")
        stage.end_route(route)


def test_a_held_note_whose_output_is_rerouted_still_gets_its_note_off(stage):
    with Keyboard(stage, "Pads", "main") as pads, AlsaGear(stage.guest) as first:
        stage.wait_for_output(first.PORT)
        with AlsaGear(stage.guest) as second:
            stage.wait_for_output(f"{second.PORT} #2")
            stage.wait_for_device("Pads:main")
            route = stage.route("Pads:main", first.PORT)
            pads.play("90 3C 64")
            first.until("90 3C 64")
            stage.guest.run(f"carillon route remove {route}")
            route = stage.route("Pads:main", f"{second.PORT} #2")
            pads.play("90 40 64 B0 40 7F")
            second.until("B0 40 7F")
            assert (0, 60) in first.held()

            pads.play("80 3C 21 B0 40 00")
            first.until("B0 40 00")
            assert first.messages() == ["90 3C 64", "B0 40 7F", "80 3C 21", "B0 40 00"]
            stage.wait_for_links(1)

            stage.guest.run(f"kill {pads.pid}")
            second.until("80 40")
            assert second.messages() == ["90 40 64", "B0 40 7F", "B0 40 00", "80 40 40"]
            stage.end_route(route)


def test_a_card_that_is_plugged_in_again_gets_the_note_off_that_it_missed(stage):
    route = stage.route("rpc", CARD)
    stage.wait_for_output(CARD)
    stage.guest.run("carillon midi 90 3C 64")
    stage.guest.run(f"echo snd_virmidi.0 >{CARD_DRIVER}/unbind")
    stage.wait_for_output(CARD, lambda output: not output["present"])
    stage.guest.run("carillon midi 80 3C 00")
    stage.wait_for_output(CARD, lambda output: int(output["sent"]) == 2)

    with stage.paused():
        stage.guest.run(f"echo snd_virmidi.0 >{CARD_DRIVER}/bind")
        listener = stage.guest.spawn("amidi -p hw:0,0 -r /tmp/cable", "amidi.log")
        stage.guest.wait_for(f"grep -q poll /proc/{listener}/wchan")
    stage.guest.wait_for("od -An -tx1 /tmp/cable | grep -q '80 3c 40'")
    stage.guest.attempt(f"kill {listener}; wait {listener}")
    stage.guest.run(f"carillon route remove {route}")


def test_gear_that_overflowed_gets_its_note_off_again(stage):
    with Keyboard(stage, "Pads", "main") as pads, AlsaGear(stage.guest) as gear:
        stage.wait_for_output(gear.PORT)
        stage.wait_for_device("Pads:main")
        route = stage.route("Pads:main", gear.PORT)
        pads.play("90 3C 64")
        gear.until("90 3C 64")
        with stage.paused(gear.pid):
            pads.play("B0 01 40", times=500)
            pads.play("80 3C 00")
            stage.guest.wait_for_status(
                lambda status: ("Pads:main", 502, 0) in (
                    (each["name"], int(each["received"]), each["fill"]) for each in status["devices"]),
                "the note-off to be routed")
            stage.wait_for_output(gear.PORT, lambda output: int(output["dropped"]) > 0 and not output["fill"])
        gear.until("80 3C 40")
        stage.end_route(route)


def test_a_loop_by_midi_through_is_cut(stage):
    through = "Midi Through:Midi Through Port-0"
    route = stage.route("*", through)
    stage.guest.run("carillon midi 90 3C 64 80 3C 00")
    stage.wait_for_output(through, lambda output: output["looped"])
    stage.guest.run(f"carillon route remove {route}")


def test_gear_is_let_go_of_when_jack_hangs_when_it_dies_and_at_the_end(booted):
    """The last, since it leaves no daemon."""
    guest = booted.guest
    with AlsaGear(guest) as gear:
        booted.wait_for_output(gear.PORT)
        booted.route("rpc", gear.PORT)

        def ends(key, command):
            guest.wait_for_status(lambda status: status["audio"] == "running", "audio")
            guest.run(f"carillon midi 90 {key} 64")
            gear.until(f"90 {key} 64")
            guest.run(command)
            gear.until(f"80 {key}")

        ends("3C", f"kill -STOP {booted.jackd}")
        guest.run(f"kill -CONT {booted.jackd}")
        ends("3D", f"kill -KILL {booted.jackd}")
        booted.start_jack()
        ends("3E", f"kill {booted.pid}; wait {booted.pid}")
