"""carillond's flags, config file and signals, and what it tells a monitor."""

import re
import signal
import socket
import subprocess
import time
from contextlib import suppress

import numpy as np
import pytest
from prometheus_client.parser import text_string_to_metric_families

from harness.http import fetch
from harness.osc import OscClient
from harness.manual import PAGES
from harness.process import DEADLINE_SECONDS, ROOT, Process, free_port, program, wait_for
from harness.rpc import Rpc, refused
from harness.scenes import dry_scene
from harness.sound import largest_step, peak_db, silent


def run(daemon, *flags):
    return subprocess.run(
        daemon.command(*flags), env=daemon.env, cwd=daemon.folder, capture_output=True, text=True,
        timeout=DEADLINE_SECONDS)


def reload(daemon, outcome):
    count = daemon.log().count(outcome)
    daemon.process.send_signal(signal.SIGHUP)
    wait_for(lambda: daemon.log().count(outcome) > count, outcome)


@pytest.mark.parametrize("flags, status, cause", [
    (["--osc-prot", 1], 2, "--osc-prot"),
    (["--osc-port", 70000], 2, "--osc-port"),
    (["--listen", "everywhere"], 2, "not an IP address"),
    (["--scene", "split", "--patch", "organ"], 2, "--scene"),
    (["--osc-port", 20000, "--rpc-port", 20000], 1, "20000 is given twice"),
    (["--config", "nowhere.toml"], 1, "nowhere.toml"),
    (["--patch", "orgen"], 1, 'did you mean "organ"'),
    (["--scene", "nowhere.json", "--check"], 1, "nowhere.json"),
    (["--socket", "s" * 120], 1, "107 bytes"),
])
def test_a_wrong_start_is_told_in_one_line(stopped_daemon, flags, status, cause):
    result = run(stopped_daemon, *flags)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (status, "", 1)
    assert cause in result.stderr
    assert not (stopped_daemon.state_dir / "state.json").exists()


@pytest.mark.parametrize("text, cause", [
    ("[network]\nosc_prot = 1",
     'box.toml:2: there is no key "network.osc_prot"; did you mean "network.osc_port"'),
    ("osc_port = 1", 'did you mean "network.osc_port"'),
    ("[netwrok]\n", 'box.toml:1: there is no section "netwrok"; did you mean "network"'),
    ('[network]\n\nhttp_port = "80"', "box.toml:3: network.http_port: a port is a whole number"),
    ("[jack]\nauto_connect = 1", "true or false"),
    ('[jack]\nname = ""', "box.toml:2: jack.name"),
    ("[jack\n", "box.toml:1: "),
    ('access.allow = ["192.168.1"]', '"192.168.1" is neither an IP address nor a network'),
])
def test_a_wrong_config_is_refused_with_its_place(stopped_daemon, text, cause):
    (stopped_daemon.folder / "box.toml").write_text(text)
    result = run(stopped_daemon, "--config", "box.toml", "--check")
    assert result.returncode == 1 and cause in result.stderr


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_the_users_config_is_found_in_any_encoding_and_flags_win_over_it(stopped_daemon, encoding):
    daemon = stopped_daemon
    text = (ROOT / "config/carillon.toml").read_text().replace('state = ""', 'state = "Bühne"')
    (daemon.folder / "carillon/carillon.toml").write_text(text, encoding, newline="\r\n")
    ports = ["--osc-port", daemon.osc_port, "--http-port", 0, "--rpc-port", 0]
    daemon.process = Process([program("carillond"), *ports], daemon.folder / "carillond.log", daemon.env)
    daemon.socket = daemon.folder / "carillon/carillon.sock"
    status = daemon.wait_for_status(bool, "an answer")
    assert status["state_dir"] == str(daemon.folder / "carillon/Bühne")
    assert (status["endpoints"]["osc_port"], status["endpoints"]["http_port"]) == (daemon.osc_port, 0)


def test_the_manual_lists_every_flag_and_key(stopped_daemon):
    manual = PAGES["docs/daemon.md"]
    flags = re.findall(r"--[a-z-]+", run(stopped_daemon, "--help").stdout)
    keys = re.findall(r"^(\w+) =", (ROOT / "config/carillon.toml").read_text(), re.MULTILINE)
    assert [name for name in flags + [f".{key}`" for key in keys] if name not in manual] == []


@pytest.mark.parametrize("shared", ["--state-dir", "--socket", "--osc-port", "--http-port", "--rpc-port"])
def test_a_second_daemon_takes_nothing_from_the_first(stopped_daemon, offline, connect, shared):
    own = {"--state-dir": "second", "--socket": "second.sock"}
    own |= {f"--{name}-port": free_port() for name in ("osc", "http", "rpc")}
    del own[shared]
    result = run(stopped_daemon, *sum(own.items(), ()))
    assert result.returncode == 1 and shared in result.stderr
    assert connect().get("/tempo") == 120


def test_a_reload_moves_a_port_keeps_other_clients_and_is_refused_whole_if_it_is_wrong(stopped_daemon):
    daemon, config = stopped_daemon, stopped_daemon.folder / "box.toml"

    def configure(osc_port, more=""):
        config.write_text(
            f"[network]\nosc_port = {osc_port}\nhttp_port = 0\nrpc_port = {daemon.rpc_port}\n{more}")

    def assert_answers(port):
        with OscClient(port) as osc:
            assert osc.ask("/tempo") == rpc.get("/tempo") == 77
        assert rpc.status().endpoints.osc_port == port

    configure(daemon.osc_port)
    command = [program("carillond"), "--config", config, "--socket", daemon.socket]
    daemon.process = Process(command, daemon.folder / "carillond.log", daemon.env)
    daemon.wait_for_status(bool, "an answer")
    with Rpc(("127.0.0.1", daemon.rpc_port)) as rpc, socket.create_server(("127.0.0.1", 0)) as taken:
        rpc.set("/tempo", 77)
        moved = free_port()
        configure(moved)
        reload(daemon, "the config is reloaded")
        assert_answers(moved)
        for wrong in ((free_port(), "nonsense = 1"), (taken.getsockname()[1],)):
            configure(*wrong)
            reload(daemon, "the config stays as it was")
            assert_answers(moved)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGINT])
def test_it_fades_out_saves_and_exits_0(daemon, jack, rpc, ending):
    with jack.record() as recording:
        recording.send("90 2D 7F")
        steady = recording.until_key(45)
        rpc.set("/tempo", 77)
        assert daemon.stop(ending) == 0
        recording.until_silent()
        heard = recording.samples()
    assert peak_db(steady) > -13 and silent(heard[-1000:])
    assert largest_step(heard) < 1.5 * largest_step(steady)
    assert not daemon.socket.exists()
    assert daemon.start().cli("get", "/tempo") == "77"


def test_notes_that_keep_coming_while_it_stops_are_not_cut_off(daemon, jack, rpc):
    rpc.set("/part/main/voice/amp_env/attack", 0.01)
    with jack.record() as recording:
        recording.send("90 2D 7F")
        recording.until_key(45)
        daemon.process.terminate()
        with suppress(EOFError, ConnectionError):
            while True:
                rpc.midi("90 2D 7F")
                time.sleep(0.005)
        recording.until_silent()
        heard = recording.samples()[:, 0]
    last = np.flatnonzero(heard)[-1]
    assert peak_db(heard[last - 2:last + 1]) < -40


def test_healthz_follows_the_audio(stopped_jack, stopped_daemon):
    def health():
        return fetch(("127.0.0.1", stopped_daemon.http_port), "/healthz")

    stopped_daemon.start(scene=dry_scene(), audio="waiting")
    assert health().status == 503 and health().text.startswith("waiting")
    stopped_jack.start()
    wait_for(lambda: health().status == 200, "health")
    stopped_jack.stop()
    wait_for(lambda: health().status == 503, "the loss of JACK to show")


def test_metrics_are_read_by_prometheus_and_count_what_happened(daemon, rpc):
    rpc.set("/part/main/polyphony/max_voices", 2)
    refused("not_found", "", rpc.get, "/nothing")
    rpc.midi("90 3C 64, 90 3E 64, 90 40 64")
    wait_for(lambda: (rpc.status().notes, rpc.status().voices) == (3, 2), "the steal")

    families = list(text_string_to_metric_families(fetch(("127.0.0.1", daemon.http_port), "/metrics").text))
    figures = {
        (sample.name.removeprefix("carillon_"), *sample.labels.values()): sample.value
        for family in families for sample in family.samples}
    expected = {
        ("audio_running",): 1, ("sample_rate_hertz",): 48000, ("voices",): 2, ("notes_total",): 3,
        ("steals_total",): 1, ("commits_total",): 1, ("refusals_total",): 1, ("save_failing",): 0,
        ("device_events_total", "rpc"): 3, ("device_dropped_total", "rpc"): 0,
        ("device_queue_fill", "rpc"): 0}
    assert {key: figures[key] for key in expected} == expected
    buckets = [value for key, value in figures.items() if key[0] == "load_ratio_bucket"]
    assert buckets == sorted(buckets) and buckets[-1] == figures["load_ratio_count",] > 0
    manual = PAGES["docs/daemon.md"]
    assert [each.name for each in families if f"`{each.name.removeprefix('carillon_')}" not in manual] == []


def test_http_refuses_other_methods_and_survives_garbage(stopped_daemon, offline):
    address = "127.0.0.1", stopped_daemon.http_port
    for garbage in (b"\0" * 100, b"GET /%zz HTTP/1.1\r\n\r\n", b"GET / HTTP/1.1\r\nCookie: " + b"x" * 20000):
        with socket.create_connection(address) as connection:
            connection.sendall(garbage)
    assert fetch(address, "/metrics", "POST").status == 405
    assert fetch(address, "/nothing").status == 404
    head = fetch(address, "/metrics", "HEAD")
    assert (head.status, head.text) == (200, "")


@pytest.mark.parametrize("path", ["/metrics", "/?HOST_INFO"])
def test_a_client_that_offers_http_2_is_answered_in_http_1(server, path):
    offer = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": "AAMAAABk"}
    response = fetch(("127.0.0.1", server.http_port), path, **offer)
    assert response.status == 200 and "carillon" in response.text.lower()


def test_print_gives_what_the_flags_the_config_and_the_defaults_come_to(stopped_daemon):
    (stopped_daemon.folder / "carillon/carillon.toml").write_text('jack.name = "bass"\nnetwork.osc_port = 1')
    printed = [run(stopped_daemon, "--print", key).stdout
               for key in ("network.osc_port", "jack.name", "network.listen")]
    assert printed == [f"{stopped_daemon.osc_port}\n", "bass\n", "127.0.0.1\n"]
    wrong = run(stopped_daemon, "--print", "socket")
    assert wrong.returncode == 2 and "network.socket" in wrong.stderr


def test_a_crowd_of_clients_leaves_a_descriptor_to_save_with(stopped_daemon, connect):
    daemon = stopped_daemon.start(scene=dry_scene(), audio="waiting", under=["prlimit", "--nofile=64:"])
    crowd = [connect() for _ in range(100)]
    crowd[-1].set("/tempo", 77)
    assert daemon.wait_for_status(lambda status: status["saved"], "the save")["clients"] == 101
