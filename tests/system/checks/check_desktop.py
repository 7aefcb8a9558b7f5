"""A desktop: PipeWire and its session manager in a user's session, in a virtual machine."""

import re

import pytest

from harness.box import SLOW_JACK, USER, Box, BoxRoot
from harness.manual import block, quoted

INSTALL = "docs/install.md"
IN_SESSION = (f"setpriv --reuid {USER} --regid {USER} --init-groups "
              f"env HOME=/home/{USER} XDG_RUNTIME_DIR=/run/user/1000")
CONFIG = "~/.config/carillon/carillon.toml"
CUTOFF = "/part/main/voice/filter/cutoff"
CARD_DRIVER = "/sys/bus/platform/drivers/snd_dummy"
# For three seconds, of the machine's own time, a choice of outputs still follows the desktop's.
SETTLE = "sleep 5"
PACKAGES = ("pipewire", "pipewire-pulse", "wireplumber", "dbus-user-session", "rtkit", "polkitd")


def log_in(box):
    """A session that stays open."""
    box.guest.spawn(f"su --login {USER} --command 'sleep infinity'", "session.log")
    box.guest.client = f"{IN_SESSION} carillon"
    box.guest.wait_for(f"{IN_SESSION} wpctl status | grep -q vol:")


@pytest.fixture(scope="module")
def booted(tmp_path_factory):
    with BoxRoot(tmp_path_factory.mktemp("desktop")) as root:
        root.install(*PACKAGES, root.add_package())
        root.fetch("pipewire-jack")
        # As Debian's installer does for the first user.
        root.run(f"usermod --append --groups audio {USER}")
        # PipeWire would hold a virtual machine to long periods.
        root.run("sed -i '/vm.overrides/,/}/d' /usr/share/pipewire/*.conf")
        box = Box(root)
    with box:
        box.power_on()
        log_in(box)
        box.type(block(INSTALL, "pipewire-jack"))
        yield box


@pytest.fixture
def box(booted):
    yield booted
    print(booted.journal(), booted.guest.attempt(f"{IN_SESSION} pw-link --links")[1], sep="\n")


def wait_for_output(box, name):
    def is_connected(status):
        return [port["connections"] for port in status["jack"]["ports"][:2]] == [
            [f"{name}:playback_FL"], [f"{name}:playback_FR"]]
    box.guest.wait_for_status(is_connected, name)


def assert_it_plays(box):
    wait_for_output(box, "Built-in Audio Stereo")
    return box.assert_it_plays(f"{IN_SESSION} pw-jack")


def test_the_user_unit_plays_and_the_system_services_are_off(box):
    assert assert_it_plays(box)["period"] == 256
    assert [box.property(unit, "ActiveState") for unit in ("carillon", "carillon-jack")] == ["inactive"] * 2
    assert box.type("systemd-analyze --user verify --man=no carillon.service") == ""


def test_a_reload_takes_in_the_users_config_and_fails_on_a_mistake(box):
    box.type(f"mkdir -p $(dirname {CONFIG}); echo 'what is this' >{CONFIG}")
    assert box.guest.attempt(f"{IN_SESSION} systemctl --user reload carillon")[0] != 0
    box.type(f"echo 'network.osc_port = 8123' >{CONFIG}; systemctl --user reload carillon")
    box.guest.wait_for("ss --udp --listening --numeric | grep -q :8123")
    assert_it_plays(box)


def test_the_period_follows_the_setting_that_the_manual_gives(box):
    page = "docs/troubleshooting.md"
    box.edit_unit(quoted(page, "--user edit"), f"[Service]\n{quoted(page, 'PIPEWIRE_LATENCY')}\n")
    box.type(quoted(page, "--user restart"))
    box.guest.wait_for_status(lambda status: status["period"] == 128, "the period")
    box.type("systemctl --user revert carillon; systemctl --user restart carillon")


def test_it_plays_again_after_pipewire_restarts(box):
    assert_it_plays(box)
    box.type("systemctl --user restart pipewire")
    box.guest.wait_for_status(lambda status: int(status["jack"]["restarts"]) == 1, "PipeWire to go")
    assert_it_plays(box)


def test_after_a_boot_and_a_login_it_plays_in_real_time_with_the_last_edit(box):
    box.type(f"carillon set {CUTOFF} 1234")
    box.guest.wait_for_status(lambda status: status["saved"], "the save")
    box.reboot()
    log_in(box)
    status = assert_it_plays(box)
    assert status["jack"]["realtime"] and status["host"]["memory_locked"]
    assert float(box.type(f"carillon get {CUTOFF}")) == 1234


def test_started_with_no_card_it_plays_through_one_that_is_plugged_in(box):
    box.guest.run(f"echo snd_dummy.0 >{CARD_DRIVER}/unbind")
    box.guest.wait_for(f"{IN_SESSION} pw-link --input | grep -q auto_null")
    box.type("systemctl --user restart carillon")
    wait_for_output(box, "Dummy Output")
    box.guest.run(f"{SETTLE}; echo snd_dummy.0 >{CARD_DRIVER}/bind")
    assert_it_plays(box)


def test_it_starts_on_the_default_output_and_leaves_that_only_while_it_is_away(box):
    plug_in = """pw-cli create-node adapter '{ factory.name = support.null-audio-sink, node.name = phones,
        media.class = Audio/Sink, object.linger = true, audio.position = [FL FR] }'"""
    box.type(f"{SETTLE}; {plug_in}")
    box.type("""pw-metadata 0 default.configured.audio.sink '{"name": "phones"}' Spa:String:JSON""")
    box.guest.wait_for(f"{IN_SESSION} wpctl inspect @DEFAULT_SINK@ | grep -q phones")
    assert_it_plays(box)
    box.type("systemctl --user restart carillon")
    wait_for_output(box, "phones")
    box.type(f"{SETTLE}; pw-cli destroy phones")
    assert_it_plays(box)
    box.type(plug_in)
    wait_for_output(box, "phones")
    box.type("pw-cli destroy phones")


def test_the_doctor_mends_outputs_that_lead_nowhere(box):
    assert_it_plays(box)
    for side in (1, 2):
        box.type(f"pw-jack jack_disconnect carillon:out_{side} system:playback_{side}")
    box.guest.wait_for_status(
        lambda status: not any(port["connections"] for port in status["jack"]["ports"]), "the cables to go")
    report = box.guest.attempt(f"{box.guest.client} doctor")[1]
    for command in re.findall("`(jack_connect .*?)`", report):
        box.type(f"pw-jack {command}")
    assert_it_plays(box)


def test_it_runs_by_hand(box):
    box.type(quoted(INSTALL, "--user disable"))
    daemon = box.guest.spawn(f"{IN_SESSION} {quoted(INSTALL, 'pw-jack')}", "carillond.log")
    assert_it_plays(box)
    box.guest.run(f"kill {daemon}; wait {daemon}")


def test_the_desktop_becomes_a_box(box):
    box.guest.run(f"{SLOW_JACK} /etc/carillon/jack.conf")
    box.type(quoted(INSTALL, "sudo systemctl enable"))
    box.guest.client = "carillon"
    box.assert_it_plays()
