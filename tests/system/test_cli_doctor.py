"""`carillon doctor` finds each reason for silence, and the mend that it prints brings the sound back."""

import json
import os
import re
import shlex
import signal
import socket
import struct
import subprocess

import pytest

from harness.plugins import Plugins, plugin_patch
from harness.process import DEADLINE_SECONDS, program, wait_for
from harness.rpc import ServerMessage
from harness.scenes import dry_scene

CHECKS = {"server", "jack", "ports", "load", "realtime", "memory", "governor", "sequencer", "devices",
          "routes", "parts"}


def examine(daemon, result="problem"):
    done = daemon.run("--json", "doctor")
    findings = json.loads(done.stdout)
    assert all(each["mend"] for each in findings if each["result"] != "ok")
    assert done.returncode == any(each["result"] == "problem" for each in findings)
    return {each["check"]: each for each in findings if each["result"] == result}


def mend_in(finding):
    return shlex.split(re.search("`carillon (.*?)`", finding["mend"])[1])


def test_a_sounding_server_has_no_problem_and_every_check_is_shown(daemon):
    assert {each["check"] for each in daemon.json("doctor")} == CHECKS
    assert examine(daemon) == {}
    assert re.search(r"^ok +jack +48000 Hz", daemon.cli("doctor"), re.MULTILINE)


def test_it_tells_a_missing_server_from_a_missing_jack(stopped_daemon):
    assert list(examine(stopped_daemon)) == ["server"]
    stopped_daemon.start(audio="waiting")
    assert list(examine(stopped_daemon)) == ["jack"]
    assert "mend: start" in stopped_daemon.run("doctor").stdout


def test_it_does_not_say_to_start_a_jack_server_that_stands_still(daemon, jack):
    wait_for(lambda: daemon.connections().get("out_2"), "the ports")
    jack.process.send_signal(signal.SIGSTOP)
    try:
        daemon.wait_for_status(lambda status: status["audio"] == "waiting", "the stall")
        assert examine(daemon)["jack"]["mend"].startswith("restart the JACK server")
        assert "ports" in examine(daemon, "ok")
    finally:
        jack.process.send_signal(signal.SIGCONT)


def test_it_names_the_limits_that_are_missing(jack, stopped_daemon):
    without_privilege = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] if os.getuid() == 0 else []
    stopped_daemon.start(under=["prlimit", "--rtprio=0", "--memlock=65536", *without_privilege])
    warnings = examine(stopped_daemon, "warning")
    assert "rtprio" in warnings["realtime"]["mend"] and "memlock" in warnings["memory"]["mend"]
    assert warnings["memory"]["detail"].endswith("the limit is 64 KiB")


def test_it_finds_outputs_that_lead_nowhere(daemon, jack):
    for output, speaker in zip(("carillon:out_1", "carillon:out_2"), jack.speakers):
        jack.tool("jack_disconnect", output, speaker)
    wait_for(lambda: not any(daemon.connections().values()), "the server to notice")
    for command in re.findall("`(jack_connect .*?)`", examine(daemon)["ports"]["mend"]):
        jack.tool(*command.split())
    wait_for(lambda: [daemon.connections()[f"out_{side}"] for side in (1, 2)]
             == [[speaker] for speaker in jack.speakers], "each side to reach its speaker")
    assert not examine(daemon)


@pytest.mark.parametrize("mistake, check", [
    ("route clear", "routes"),
    ("set /part/main/level -96", "parts"),
    ("set /part/main/voice/oscillator1/enabled off", "parts"),
    ("block disconnect main out", "parts"),
])
def test_the_command_that_it_prints_brings_the_sound_back(daemon, jack, mistake, check):
    daemon.cli(*mistake.split())
    problems = examine(daemon)
    assert list(problems) == [check]
    daemon.cli(*mend_in(problems[check]))
    assert examine(daemon) == {}
    with jack.record(events=[(0, "90 45 64")]) as recording:
        recording.until_key(69)


def test_it_finds_routes_that_wait_and_devices_that_play_into_nothing(jack, stopped_daemon, osc):
    daemon = stopped_daemon.start(scene=dry_scene(routes=[{"device": "Keystation*", "part": "main"}]))
    assert "Keystation*" in examine(daemon)["routes"]["detail"]
    osc.send("/note_on", 60, 100)
    wait_for(lambda: '"osc" has played, but no route' in daemon.run("doctor").stdout, "the finding")
    daemon.cli("device", "close", "jack")
    assert '"jack" is closed' in daemon.run("doctor").stdout


@pytest.mark.parametrize("mistakes, check, detail", [
    (["device close jack"], "devices", '"jack" is closed'),
    (["route clear", "route add --device jack --part main", "midi 90 3C 00"], "devices", '"rpc" has played'),
    (["part add 'left hand'"], "routes", "no route leads to the part left hand"),
    (["part add b", "block disconnect b out"], "parts", "no connection leads from the part b"),
    (["part add b", "set /part/b/level -96"], "parts", "/part/b/level is down"),
    (["part add b", "set /part/b/voice/oscillator1/enabled off"], "parts", "/part/b has both oscillators"),
])
def test_what_leaves_some_sound_is_a_warning_and_its_mend_ends_it(daemon, mistakes, check, detail):
    def findings():
        return [each for each in daemon.json("doctor") if detail in each["detail"]]

    for mistake in mistakes:
        daemon.cli(*shlex.split(mistake))
    [finding] = wait_for(findings, "the finding")
    assert (finding["check"], finding["result"]) == (check, "warning")
    daemon.cli(*mend_in(finding))
    assert findings() == []


def test_it_warns_of_a_damaged_state_and_of_edits_that_are_not_saved(jack, stopped_daemon):
    def details():
        return [each["detail"] for each in stopped_daemon.json("doctor")
                if (each["check"], each["result"]) == ("server", "warning")]

    stopped_daemon.state_dir.mkdir()
    (stopped_daemon.state_dir / "state.json").write_text("{")
    stopped_daemon.start().wait_for_status(lambda status: status["saved"], "the first save")
    (stopped_daemon.state_dir / "state.json").unlink()
    (stopped_daemon.state_dir / "state.json/in the way").mkdir(parents=True)
    stopped_daemon.cli("set", "/tempo", 77)
    wait_for(lambda: len(details()) == 2, "a save to fail")
    assert "edits are not being saved" in details()[0] and "state.damaged-1.json" in details()[1]


def test_an_only_part_whose_plugin_is_missing_is_a_problem_until_that_is_back(jack, stopped_daemon, tmp_path):
    plugins = Plugins(tmp_path)
    plugins.remove()
    daemon = stopped_daemon.start(scene=dry_scene(plugin_patch()), env=plugins.env)
    finding = wait_for(lambda: (found := examine(daemon)).keys() == {"parts"} and found["parts"], "the ports")
    assert "is not installed" in finding["detail"] and "server" not in examine(daemon, "warning")
    plugins.install()
    daemon.cli(*mend_in(finding))
    assert examine(daemon) == {}


def examine_machine(daemon, rpc, spoil):
    """What doctor says of a status that this machine cannot be brought to: the daemon's, after `spoil`."""
    with socket.socket(socket.AF_UNIX) as listener:
        listener.settimeout(DEADLINE_SECONDS)
        listener.bind(str(daemon.folder / "relay"))
        listener.listen()
        command = [program("carillon"), "--socket", listener.getsockname(), "--json", "doctor"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as doctor, listener.accept()[0] as client:
            requests = client.makefile("rb")
            while length := requests.read(4):
                rpc.write(requests.read(struct.unpack(">I", length)[0]))
                answer = ServerMessage.FromString(rpc.read())
                if answer.reply.HasField("status"):
                    make_well(answer.reply.status)
                    spoil(answer.reply.status)
                client.sendall(struct.pack(">I", answer.ByteSize()) + answer.SerializeToString())
            return [each for each in json.load(doctor.stdout) if each["result"] != "ok"]


def make_well(status):
    status.load, status.xruns, status.jack.realtime = 0.1, 0, True
    host = status.host
    host.realtime_limit, host.memory_locked, host.sequencer, host.cpu_governor = 95, True, True, "performance"
    status.devices.add(name="Keys:1", open=True, present=True, parts=["main"])
    for port in status.jack.ports:
        port.connections[:] = ["system:playback_1"]


@pytest.mark.parametrize("spoil, check, detail, mend", [
    (lambda status: setattr(status, "load", 0.8), "load", "80% of each period", "longer period"),
    (lambda status: setattr(status, "xruns", 3), "load", "3 xruns", "longer period"),
    (lambda status: setattr(status.jack, "realtime", False), "realtime", "no real-time", "jackd with -R"),
    (lambda status: setattr(status.host, "cpu_governor", "powersave"), "governor", "powersave", "cpufreq"),
    (lambda status: setattr(status.host, "sequencer", False), "sequencer", "", "modprobe snd-seq"),
    (lambda status: setattr(status.devices[-1], "dropped", 2), "devices", "lost 2 events", "device reset"),
    (lambda status: setattr(status.devices[-1], "name", "Midi Through:0"), "devices", "no MIDI", "aconnect"),
    (lambda status: [port for port in status.jack.ports if port.output][1].ClearField("connections"),
     "ports", "carillon:out_2", "jack_connect carillon:out_2 system:playback_2"),
])
def test_it_warns_of_what_the_machine_lacks(daemon, rpc, spoil, check, detail, mend):
    wait_for(lambda: daemon.connections().get("out_2"), "the ports")
    [finding] = examine_machine(daemon, rpc, spoil)
    assert (finding["check"], finding["result"]) == (check, "warning")
    assert detail in finding["detail"] and mend in finding["mend"]
