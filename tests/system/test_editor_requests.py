"""What the daemon offers an editor: its pages, its sound, tables in outline and the library's files."""

import gzip
from http.client import HTTPConnection

import numpy as np
import pytest

from harness.http import fetch
from harness.process import BUILD, wait_for
from harness.rpc import refused
from harness.sound import key_hz, peak_db

FRAME_BYTES = 4


def test_the_stream_is_the_output_with_no_frame_lost(jack, rpc):
    rpc.midi("90 45 64")
    with jack.record() as recording:
        loudness = peak_db(recording.until_key(69))
    rpc.ask("subscribe", topics=["TOPIC_AUDIO"])
    stream = b""
    # Longer than the audio thread's ring, so that it wraps.
    while len(stream) < 70000 * FRAME_BYTES:
        audio = rpc.event("audio")
        assert (audio.sample_rate, audio.position) == (48000, len(stream) // FRAME_BYTES)
        stream += audio.samples

    samples = np.frombuffer(stream, "<i2").reshape(-1, 2) / 32767
    assert peak_db(samples) == pytest.approx(loudness, abs=0.01)
    # Each sample of a sine follows from the two before it.
    expected = 2 * np.cos(2 * np.pi * key_hz(69) / 48000) * samples[1:-1] - samples[:-2]
    assert np.max(np.abs(samples[2:] - expected)) < 2e-4


def test_a_listener_that_falls_behind_loses_the_oldest_and_is_told(rpc, connect):
    slow = connect()
    slow.ask("subscribe", topics=["TOPIC_AUDIO"])
    wait_for(lambda: rpc.status().tapped_frames > 3 * 48000, "more than the socket holds")
    received = 0
    while (audio := slow.event("audio")).position == received:
        received += len(audio.samples) // FRAME_BYTES
        assert received < 3 * 48000, "all was kept"
    assert len(audio.samples) == 24000 * FRAME_BYTES


def test_a_network_client_sees_no_file_outside_the_library(offline, stopped_daemon, connect, tmp_path):
    table = offline.ask("export_file", shelf="SHELF_TABLES", name="basic")
    assert table.data == (BUILD / "share/carillon/tables" / table.name).read_bytes()
    outside = tmp_path / table.name
    outside.write_bytes(table.data)
    assert offline.ask("view_table", name=str(outside)) == offline.ask("view_table", name="basic")

    far = connect(("127.0.0.1", stopped_daemon.rpc_port))
    refused("denied", "outside the library", far.ask, "view_table", name=str(outside))
    refused("not_found", 'did you mean "basic"', far.ask, "view_table", name="basik")
    for name in (str(outside), "../tables/basic"):
        refused("not_found", "there is no", far.ask, "export_file", shelf="SHELF_TABLES", name=name)


def test_the_pages_are_served_plain_or_compressed_and_nothing_beside_them(offline, stopped_daemon):
    address = ("127.0.0.1", stopped_daemon.http_port)
    assert fetch(address, "/ui").getheader("location") == "/ui/"
    assert "frame-ancestors 'none'" in fetch(address, "/ui/").getheader("content-security-policy")
    for path in ("/ui/missing.js", "/ui/../patches/default.json", "/ui/..%2fpatches%2fdefault.json"):
        assert fetch(address, path).status == 404

    connection = HTTPConnection(*address)
    connection.request("GET", "/ui/carillon.js", headers={"Accept-Encoding": "gzip"})
    assert gzip.decompress(connection.getresponse().read()).decode() == fetch(address, "/ui/carillon.js").text
    connection.close()
