"""A program that was written against a release keeps working.

Each .txt file here lists facts about one surface, a line each. A fact that no longer holds fails the test,
and so does one that is not listed yet. scripts/record-interface adds those, and never takes a line out.
"""

import os
from pathlib import Path

import declared
import served

HERE = Path(__file__).parent


def hold_to_the_record(name, find_facts, untrue=()):
    """`find_facts` is given the recorded facts, to try those that it cannot discover.

    It is given `untrue` among them, and must not confirm any of these.
    """
    file = HERE / f"{name}.txt"
    recorded = set(file.read_text().splitlines())
    now = set(find_facts(recorded | set(untrue)))
    assert not now & set(untrue)

    gone, new = sorted(recorded - now), sorted(now - recorded)
    assert not gone, "\n".join(["released, and now gone or changed:", *gone])
    if new and os.environ.get("CARILLON_RECORD"):
        file.write_text("".join(f"{fact}\n" for fact in sorted(now)))
    else:
        assert not new, "\n".join(["new; run scripts/record-interface:", *new])


def test_protobuf_fields_and_enums(tmp_path):
    hold_to_the_record("protobuf", lambda _: declared.protobuf(tmp_path))


def test_c_functions_structs_and_constants(tmp_path):
    hold_to_the_record("c", lambda _: declared.c_library(tmp_path))


def test_commands_and_flags():
    hold_to_the_record("flags", declared.command_lines, untrue=[
        "carillon cc add needs no more than: word1", "carillon-render needs no more than: word1"])


def test_config_keys(stopped_daemon):
    hold_to_the_record("config", lambda recorded: served.config_keys(stopped_daemon, recorded), untrue=[
        "jack.sever = \"\"", "network.osc_port = \"8000\""])


def test_osc_addresses(jack, stopped_daemon):
    daemon = served.start(stopped_daemon)
    hold_to_the_record("osc", lambda recorded: served.osc(daemon, recorded), untrue=[
        "/route/drop takes (f)", "/panic takes (s)", "/part/low/loudness takes (f)",
        "/status () gives /status (f)"])


def test_http_routes(jack, stopped_daemon):
    daemon = served.start(stopped_daemon)
    hold_to_the_record("http", lambda recorded: served.http(daemon, recorded), untrue=[
        "/health gives 200 text/plain", "/healthz gives 200 application/json"])


def test_json_outputs(jack, stopped_daemon, tmp_path):
    daemon = served.start(stopped_daemon)
    hold_to_the_record("json", lambda _: served.json_outputs(daemon, tmp_path))
