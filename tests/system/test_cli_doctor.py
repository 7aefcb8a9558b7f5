"""`carillon doctor` finds each reason for silence, and the mend that it prints brings the sound back."""

import json
import os
import re
import shlex

import pytest

from harness.process import wait_for
from harness.scenes import dry_scene

CHECKS = {"server", "jack", "ports", "load", "realtime", "memory", "governor", "sequencer", "devices",
          "routes", "parts"}


def examine(daemon, result="problem"):
    done = daemon.run("--json", "doctor")
    findings = json.loads(done.stdout)
    assert all(each["mend"] for each in findings if each["result"] != "ok")
    assert done.returncode == any(each["result"] == "problem" for each in findings)
    return {each["check"]: each for each in findings if each["result"] == result}


def test_a_sounding_server_has_no_problem_and_every_check_is_shown(daemon):
    assert {each["check"] for each in daemon.json("doctor")} == CHECKS
    assert examine(daemon) == {}
    assert re.search(r"^ok +jack +48000 Hz", daemon.cli("doctor"), re.MULTILINE)


def test_it_tells_a_missing_server_from_a_missing_jack(stopped_daemon):
    assert list(examine(stopped_daemon)) == ["server"]
    stopped_daemon.start(audio="waiting")
    assert list(examine(stopped_daemon)) == ["jack"]
    assert "mend: start" in stopped_daemon.run("doctor").stdout


def test_it_names_the_limits_that_are_missing(jack, stopped_daemon):
    without_privilege = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] if os.getuid() == 0 else []
    stopped_daemon.start(under=["prlimit", "--rtprio=0", "--memlock=65536", *without_privilege])
    warnings = examine(stopped_daemon, "warning")
    assert "rtprio" in warnings["realtime"]["mend"] and "memlock" in warnings["memory"]["mend"]


def test_it_finds_outputs_that_lead_nowhere(daemon, jack):
    for output, speaker in zip(("carillon:out_1", "carillon:out_2"), jack.speakers):
        jack.tool("jack_disconnect", output, speaker)
    wait_for(lambda: not any(daemon.connections().values()), "the server to notice")
    jack.tool(*re.search("`(.*?)`", examine(daemon)["ports"]["mend"])[1].split())
    wait_for(lambda: not examine(daemon), "the mend")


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
    daemon.cli(*shlex.split(re.search("`carillon (.*?)`", problems[check]["mend"])[1]))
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
