"""Who may use the server: this machine, paired clients and the allow-list, and no other site's pages."""

import json
import signal
import socket
import subprocess
from contextlib import suppress
from urllib.parse import urlsplit

import pytest
import websocket

from harness.http import WebSocketRpc, fetch, open_websocket
from harness.osc import OscClient, decode, message
from harness.process import DEADLINE_SECONDS, Process, program, wait_for
from harness.render import pcm_wav
from harness.rpc import Refused, Request, Rpc, refused, setting
from harness.scenes import dry_scene

PAGES = ("/", "/tempo", "/?HOST_INFO", "/healthz", "/metrics", "/ui/", "/ui/carillon.tosc")


class Stage:
    """The daemon on the box, and clients on the tablet."""

    def __init__(self, daemon, machines, connect):
        self.daemon, (self.box, self.tablet), self._connect = daemon, machines, connect
        self.config = daemon.folder / "box.toml"
        self.config.write_text("")
        self.http = self.box.address, daemon.http_port

    def start(self, *flags):
        self.daemon.start(
            "--config", self.config, *flags, scene=dry_scene(), audio="waiting", under=self.box.enter)
        self.local = self._connect()
        return self

    def pair(self):
        return self.daemon.json("pair")

    def remote(self, kind, **options):
        with self.tablet.inside():
            return self._connect(
                (self.box.address, self.daemon.rpc_port) if kind is Rpc else self.http, kind, **options)

    def fetch(self, path, **headers):
        with self.tablet.inside():
            return fetch(self.http, path, **headers)

    def osc(self):
        with self.tablet.inside():
            return OscClient(self.daemon.osc_port, self.box.address)

    def cli(self, token, *arguments):
        command = [
            *self.tablet.enter, program("carillon"), "--host", f"{self.box.address}:{self.daemon.rpc_port}"]
        return subprocess.run(
            [*command, *arguments], env=self.daemon.env | {"CARILLON_TOKEN": token}, capture_output=True,
            text=True, timeout=DEADLINE_SECONDS)

    def assert_osc_is_ignored(self):
        tempo = self.local.get("/tempo")
        with self.osc() as stranger, self.box.inside(), OscClient(self.daemon.osc_port) as neighbour:
            for arguments in (("/tempo", 33), ("/tempo",), ("/subscribe",), ("/nonsense",)):
                stranger.send(*arguments)
            with self.tablet.inside(), socket.create_connection(stranger.socket.getpeername()) as stream:
                stream.sendall(b"\xc0" + message("/tempo", 33) + b"\xc0")
                assert stream.recv(1) == b""
            assert neighbour.ask("/tempo") == tempo
            stranger.socket.setblocking(False)
            with pytest.raises(BlockingIOError):
                stranger.socket.recv(1)

    def assert_shut_out(self, token):
        before = self.local.dump()
        commands = [field.name for field in Request.DESCRIPTOR.oneofs_by_name["command"].fields]
        fields = {"hello": {"token": token}, "commit": {"changes": [setting("/tempo", 33)]}}
        for kind in (Rpc, WebSocketRpc):
            for command in commands:
                with self.remote(kind) as stranger:
                    refused("denied", "carillon pair", stranger.ask, command, **fields.get(command, {}))
                    with pytest.raises(EOFError):
                        stranger.read()
        credentials = {"Authorization": f"Bearer {token}"}, {"Cookie": f"carillon_token={token}"}
        assert {self.fetch(page, **each).status for page in PAGES for each in credentials} == {401}
        assert self.fetch(f"/ui/?token={token}").status == 401
        result = self.cli(token, "set", "/tempo", "33")
        assert result.returncode == 1 and "carillon pair" in result.stderr
        self.assert_osc_is_ignored()
        with self.tablet.inside():
            surface = open_websocket(self.http, "/")
            with suppress(ConnectionError):
                surface.send_binary(message("/tempo", 33))
            assert "carillon pair" in decode(surface.recv_frame().data)[0][2]
            assert surface.recv_frame().opcode == websocket.ABNF.OPCODE_CLOSE
            surface.shutdown()
        assert self.local.dump() == before


@pytest.fixture
def stage(machines, stopped_daemon, connect):
    return Stage(stopped_daemon, machines, connect)


def test_by_default_no_other_machine_can_connect(stage):
    stage.start()
    for port in (stage.daemon.osc_port, stage.daemon.http_port, stage.daemon.rpc_port):
        with stage.tablet.inside(), pytest.raises(ConnectionRefusedError):
            socket.create_connection((stage.box.address, port))
    assert stage.local.ask("pair").loopback_only


@pytest.mark.parametrize("listen", ["0.0.0.0", "::"])
def test_another_machine_is_shut_out_until_it_is_paired_and_once_that_is_revoked(stage, listen):
    stage.start("--listen", listen)
    stage.assert_shut_out("")
    stage.assert_shut_out("0" * 32)

    paired = stage.pair()
    token = paired["token"]
    assert stage.cli(token, "set", "/tempo", "90").returncode == 0
    assert stage.fetch("/metrics", Authorization=f"Bearer {token}").status == 200
    address = urlsplit(paired["urls"][0])
    assert (address.hostname, address.port) == stage.http
    cookie = stage.fetch(f"{address.path}?{address.query}").getheader("set-cookie").split(";")[0]
    clients = [stage.remote(Rpc), stage.remote(WebSocketRpc), stage.remote(WebSocketRpc, cookie=cookie)]
    for client in clients[:2]:
        client.ask("hello", token=token)
    assert [client.get("/tempo") for client in clients] == [90] * 3
    with stage.osc() as surface:
        surface.send("/tempo", 100)
        assert surface.ask("/tempo") == 100
    (listed,) = stage.local.ask("list_pairings").pairings
    assert listed.osc_address == stage.tablet.address

    stage.daemon.cli("pair", "revoke", listed.id)
    for client in clients:
        refused("denied", "revoked", client.result, 0)
        with pytest.raises(EOFError):
            client.read()
    stage.assert_shut_out(token)
    assert token not in stage.daemon.log()


def test_pairings_and_their_ends_outlast_a_kill_in_a_private_file(stage):
    stage.start("--listen", "0.0.0.0")
    ended, kept = stage.pair(), stage.pair()
    stage.daemon.cli("pair", "revoke", ended["pairing"]["id"])
    stage.daemon.stop(signal.SIGKILL)
    stage.start("--listen", "0.0.0.0")
    assert [stage.cli(each["token"], "status").returncode for each in (ended, kept)] == [1, 0]
    assert (stage.daemon.state_dir / "private").stat().st_mode & 0o077 == 0


def test_a_token_file_serves_however_it_is_saved(stage, tmp_path):
    token, file = stage.start("--listen", "0.0.0.0").pair()["token"], tmp_path / "token.txt"
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le"):
        file.write_text(f" {token}\r\n\r\n", encoding)
        assert stage.cli("", "--token-file", file, "status").returncode == 0, encoding


def test_a_pairing_admits_one_osc_sender(stage):
    stage.start("--listen", "0.0.0.0").pair()
    with stage.osc() as first:
        assert first.ask("/tempo") == 120
    stage.tablet.ip("address flush dev eth0", "address add 192.0.2.3/24 dev eth0")
    stage.assert_osc_is_ignored()


def test_revoking_lets_go_of_the_keys_that_the_client_held(jack, machines, stopped_daemon, connect):
    stage = Stage(stopped_daemon, machines, connect)
    stopped_daemon.start("--listen", "0.0.0.0", scene=dry_scene(), under=stage.box.enter)
    paired = stage.pair()
    remote = stage.remote(Rpc)
    remote.ask("hello", token=paired["token"])
    remote.midi("90 3C 64")
    with stage.osc() as surface:
        surface.send("/note_on", 64, 100)
        stopped_daemon.wait_for_voices(2)
    stopped_daemon.cli("pair", "revoke", paired["pairing"]["id"])
    stopped_daemon.wait_for_voices(0)


def test_a_tcp_client_that_drops_off_the_network_lets_go_of_its_keys(jack, machines, stopped_daemon, connect):
    stage = Stage(stopped_daemon, machines, connect)
    stopped_daemon.start("--listen", "0.0.0.0", scene=dry_scene(), under=stage.box.enter)
    remote = stage.remote(Rpc)
    remote.ask("hello", token=stage.pair()["token"])
    remote.ask("subscribe", topics=["TOPIC_LOAD"])  # No keep-alive probe is sent while events are under way.
    remote.midi("90 3C 64", release_on_close=True)
    stopped_daemon.wait_for_voices(1)
    stage.box.ip(f"neighbour replace {stage.tablet.address} lladdr 02:00:00:00:00:01 dev eth0")
    stopped_daemon.wait_for_voices(0)


def test_a_reload_that_is_refused_cuts_nobody_off(stage):
    stage.config.write_text(f'access.allow = ["{stage.tablet.address}"]')
    daemon = stage.daemon
    # The harness's flags would win over the config's socket.
    command = [program("carillond"), "--config", stage.config, "--listen", "0.0.0.0"]
    daemon.process = Process([*stage.box.enter, *command], daemon.folder / "carillond.log", daemon.env)
    daemon.socket, daemon.osc_port = daemon.folder / "carillon/carillon.sock", 8000
    daemon.wait_for_status(bool, "an answer")
    with stage.osc() as surface:
        surface.send("/subscribe", "/tempo")
        surface.receive("/tempo")
        stage.config.write_text('network.socket = "box.toml"')
        daemon.process.send_signal(signal.SIGHUP)
        wait_for(lambda: "the config stays as it was" in daemon.log(), "the refusal")
        daemon.cli("set", "/tempo", 77)
        assert surface.receive("/tempo") == ("/tempo", 77)


def test_a_paired_client_cannot_pair_others(stage):
    token = stage.start("--listen", "0.0.0.0").pair()["token"]
    remote = stage.remote(Rpc)
    remote.ask("hello", token=token)
    for command in ("pair", "list_pairings", "revoke"):
        refused("denied", "own machine", remote.ask, command)


def test_the_allow_list_opens_osc_and_oscquery_alone_and_follows_a_reload(stage):
    stage.config.write_text('access.allow = ["192.0.2.0/25"]')
    stage.start("--listen", "0.0.0.0")
    with stage.osc() as surface:
        assert surface.ask("/tempo") == 120
    assert [stage.fetch(page).status for page in PAGES] == [200, 200, 200, 401, 401, 401, 401]
    refused("denied", "token", stage.remote(Rpc).status)

    stage.config.write_text('access.allow = ["192.0.2.128/25"]')
    stage.daemon.process.send_signal(signal.SIGHUP)
    wait_for(lambda: "reloaded" in stage.daemon.log(), "the reload")
    stage.assert_shut_out("")


def test_strangers_may_not_crowd_in_send_much_or_linger(stage):
    stage.start("--listen", "0.0.0.0")
    waiting = [stage.remote(Rpc) for _ in range(16)]
    refused("limit", "16 connections", stage.remote(Rpc).result, 0)
    waiting[0].send("hello", token="x" * 2000)
    for stranger in waiting:
        refused("denied", "say hello", stranger.result, 0)


def test_a_network_client_can_name_no_file_outside_the_library(stopped_daemon, offline, connect):
    folder = stopped_daemon.folder
    (folder / "outside.json").write_text(json.dumps({"pan": 1}))
    (folder / "outside.wav").write_bytes(pcm_wav([0.5] * 1024 + [-0.5] * 1024))
    remote = connect(("127.0.0.1", stopped_daemon.rpc_port))

    def changes_naming(place):
        scene = dry_scene(f"{place}/outside.json")
        return [{"load_patch": {"patch": {"name": f"{place}/outside.json"}}},
                {"load_scene": {"name": f"{place}/scene.json"}},
                {"load_scene": {"json": json.dumps(scene).encode()}},
                {"set_program": {"patch": f"{place}/outside.json"}},
                setting("/part/main/voice/oscillator1/table", f"{place}/outside.wav")]

    for change in changes_naming(folder):
        offline.commit(change, setting("/part/main/voice/oscillator1/waveform", "wavetable"), dry_run=True)
    for change in changes_naming(folder) + changes_naming("../.."):
        with pytest.raises(Refused):
            remote.commit(change, setting("/part/main/voice/oscillator1/waveform", "wavetable"))
    for name in ("../escape", str(folder / "escape")):
        refused("invalid", "", remote.ask, "save", shelf="SHELF_PATCHES", name=name)
    assert not list(folder.rglob("escape*"))


@pytest.mark.parametrize("host, origin, allowed", [
    ("localhost:1", None, True),
    ("[::1]:1", "http://[::1]:1", True),
    (socket.gethostname().split(".")[0] + ".local.", None, True),
    ("Synth.example", "https://synth.example", True),
    ("localhost", "http://studio.example:5173", True),
    ("rebound.example", None, False),
    ("rebound.example", "http://rebound.example", False),
    ("localhost:1", "http://localhost:2", False),
    ("localhost", "http://localhost.other.example", False),
    ("localhost", "null", False),
])
def test_browsers_are_checked_by_host_and_origin_on_loopback_too(stopped_daemon, host, origin, allowed):
    config = stopped_daemon.folder / "box.toml"
    config.write_text('[access]\nhosts = ["synth.example"]\norigins = ["http://studio.example:5173/"]')
    stopped_daemon.start("--config", config, audio="waiting")
    address = "127.0.0.1", stopped_daemon.http_port

    def upgrade(path):
        try:
            open_websocket(address, path, host=host, **({"origin": origin} if origin else {})).shutdown()
            return 200
        except websocket.WebSocketBadStatusException as refusal:
            return refusal.status_code

    headers = {"Host": host} | ({"Origin": origin} if origin else {})
    statuses = [fetch(address, path, **headers).status for path in ("/metrics", "/tempo")]
    assert statuses + [upgrade("/rpc"), upgrade("/")] == [200 if allowed else 403] * 4


def test_a_page_cannot_post_commands_to_the_ports_that_are_not_http(stopped_daemon, offline):
    request = Request(id=1, commit={"changes": [setting("/tempo", 33)]}).SerializeToString()
    bodies = {stopped_daemon.osc_port: b"\xc0" + message("/tempo", 33) + b"\xc0",
              stopped_daemon.rpc_port: len(request).to_bytes(4, "big") + request}
    for port, body in bodies.items():
        with socket.create_connection(("127.0.0.1", port), DEADLINE_SECONDS) as page:
            page.sendall(b"POST / HTTP/1.1\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body))
            while page.recv(4096):
                pass
    assert offline.get("/tempo") == 120
