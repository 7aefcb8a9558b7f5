"""More work than one core can do: worker threads, and shedding voices."""

from pathlib import Path

import numpy as np

from harness.process import wait_for
from harness.render import Renderer, midi_file
from harness.scenes import plain_patch, two_part_scene


def thick_scene(copies, voices=16, **oscillator):
    wave = {"waveform": "sine", "unison": {"voices": copies, "detune_cents": 0}} | oscillator
    patch = plain_patch(oscillator1=wave, oscillator2=wave | {"enabled": True})
    return two_part_scene(patch | {"polyphony": {"max_voices": voices}})


def start(daemon, scene, config):
    (daemon.folder / "engine.toml").write_text("[engine]\n" + config)
    return daemon.start("--config", daemon.folder / "engine.toml", scene=scene)


def worker_nanoseconds(daemon):
    tasks = Path(f"/proc/{daemon.process.pid}/task").iterdir()
    workers = [task for task in tasks if (task / "comm").read_text().strip() == "render worker"]
    return [int((task / "schedstat").read_text().split()[0]) for task in workers]


def test_a_worker_renders_and_comes_back_with_jack(jack, stopped_daemon):
    daemon = start(stopped_daemon, thick_scene(16), "threads = 2\nshed_load = false")
    for _ in range(2):
        daemon.wait_for_status(lambda status: status["jack"]["threads"] == 2, "a worker")
        with jack.record() as recording:
            recording.send("90 3C 64, 90 40 64, 90 43 64, 90 48 64")
            recording.until_keys(60, 64, 67, 72)
            wait_for(lambda: sum(worker_nanoseconds(daemon)) > 20e6, "the worker to have worked")
        assert len(worker_nanoseconds(daemon)) == 1
        jack.stop()
        daemon.wait_for_status(lambda status: status["audio"] == "waiting", "JACK to be missed")
        jack.start()


def test_far_too_many_voices_are_shed_and_counted_and_none_is_left_stuck(jack, stopped_daemon):
    scene = thick_scene(16, 512, warp={"hard_sync": 2, "bend": 0.5, "phase_modulation": 0.1})
    daemon = start(stopped_daemon, scene, "threads = 1")
    notes = [(channel, key) for channel in range(8) for key in range(32, 96)]
    daemon.cli("midi", *(f"{byte:02X}" for channel, key in notes for byte in (0x90 + channel, key, 1)))
    status = daemon.wait_for_status(lambda now: now["shed_voices"] > 0 and now["voices"] < 1024, "shedding")
    assert status["voices"] > 0
    daemon.cli("midi", *(f"{byte:02X}" for channel, key in notes for byte in (0x80 + channel, key, 0)))
    daemon.wait_for_voices(0)


def test_the_renderer_gives_the_same_bytes_on_two_threads(tmp_path):
    renderer = Renderer(tmp_path)
    song = midi_file([(100 * key, f"90 {key:02X} 64") for key in range(48, 60)], 48000)
    flags = ["--scene", renderer.put("scene.json", thick_scene(16)), "--block", 256, "--threads"]
    one, two = (renderer.render(song, *flags, threads, output=f"{threads}.wav") for threads in (1, 2))
    assert (one.stats["threads"], two.stats["threads"]) == (1, 2)
    assert one.samples.max() > 0.1 and one.file.read_bytes() == two.file.read_bytes()


def test_with_a_worker_three_minutes_of_tail_hold_no_subnormal_and_end_in_exact_zero(tmp_path):
    scene = thick_scene(16)
    scene["blocks"] += [{"type": name, "name": name, "params": {"mix": 0.5}} for name in ("delay", "reverb")]
    chain = [("left", "delay"), ("right", "delay"), ("delay", "reverb"), ("reverb", "out")]
    scene["connections"] = [{"from": source, "to": sink} for source, sink in chain]
    renderer = Renderer(tmp_path)
    song = midi_file([(0, f"90 {key:02X} 64") for key in range(48, 60)], 24000)
    flags = ["--scene", renderer.put("scene.json", scene), "--block", 256, "--tail", 180, "--threads", 2]
    heard = renderer.render(song, *flags)
    sizes = np.abs(heard.samples)
    assert heard.stats["threads"] == 2 and len(sizes) > 180 * 48000
    assert np.abs(heard.between(1, 1.5)).max() > 1e-3
    assert sizes[sizes > 0].min() >= np.finfo(np.float32).tiny
    assert not heard.between(120, 180).any()
