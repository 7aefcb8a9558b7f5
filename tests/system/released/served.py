"""Facts that are found by asking the running programs: OSC, HTTP, the config and the JSON outputs."""

import itertools
import json
import re
import subprocess
import tomllib
from contextlib import closing
from http.client import HTTPConnection

from declared import client_commands
from harness.osc import TcpOscClient
from harness.plugins import MDA
from harness.process import DEADLINE_SECONDS, ROOT
from harness.render import Renderer
from harness.song import one_note_song

STORED = ROOT / "tests/formats/format-1"

# One parameter of each kind, and one under each root.
PARAMETERS = [
    "/tempo", "/part/low/polyphony/max_voices", "/part/low/polyphony/mode", "/part/low/description",
    "/fx/trim/bypass", "/macro/SPACE", "/norm/part/low/level", "/part/piano/lv2/params/hardness",
    "/fx/ambience/size"]


def start(daemon):
    """With the stored scene, and a plug-in as a part and as an effect."""
    daemon.start("--scene", STORED / "scene.json", env={"LV2_PATH": "/usr/lib/lv2"})
    daemon.cli("part", "add", "piano")
    daemon.cli("plugin", "load", MDA + "EPiano", "--part", "piano")
    daemon.cli("block", "add", "ambience", "lv2", "--uri", MDA + "Ambience")
    return daemon


def _named_in_the_source(pattern):
    """Where to look for what is new. What is recorded is tried whether or not the source shows it."""
    sources = "".join(file.read_text() for file in (ROOT / "server/net").rglob("*.cpp"))
    assert (names := set(re.findall(pattern, sources))), f"server/net no longer has {pattern}"
    return names


def _first_words(facts):
    return {fact.split()[0] for fact in facts}


def config_keys(daemon, recorded):
    shipped = tomllib.loads((ROOT / "config/carillon.toml").read_text())
    lines = {f"{section}.{key} = {json.dumps(value)}"
             for section, keys in shipped.items() for key, value in keys.items()}
    for line in lines | recorded:
        (file := daemon.folder / "one-key.toml").write_text(line)
        if subprocess.run(daemon.command("--config", file, "--check"), env=daemon.env).returncode == 0:
            yield line


def _osc_answers(daemon, address, types):
    texts = iter(["/tempo", "low", "low"])
    arguments = [next(texts) if tag == "s" else {"f": 1.0, "b": b"\xF8"}[tag] for tag in types]
    with TcpOscClient(daemon.osc_port, "length") as client:
        client.send(address, *arguments)
        client.send(last := "/label/fx/room/decay")
        return list(itertools.takewhile(lambda answer: answer[0] != last, iter(client.receive, None)))


def osc(daemon, recorded):
    addresses = _named_in_the_source(r'Method\{"(/[^"]+)"') | _first_words(recorded)
    addresses |= {*PARAMETERS, "/status", "/key/60", "/label/tempo", "/subscribe/norm"}
    signatures = ["b"] + ["s" * texts + "f" * numbers for texts in range(3) for numbers in range(5)]
    not_understood = re.compile("takes |no such address|there is no parameter|a label can only be read")
    tags = {str: "s", int: "i", float: "f", bool: "T"}
    for address, types in itertools.product(sorted(addresses), signatures):
        if "s" in types and address.startswith(("/status", "/label/")):
            continue  # It looks like an answer, and is ignored.
        answers = _osc_answers(daemon, address, types)
        if any(answer[0] == "/error" and not_understood.match(answer[-1]) for answer in answers):
            continue
        yield f"{address} takes ({types})"
        for at, *values in answers:
            if at != "/error" and not address.startswith("/subscribe"):
                yield f"{address} ({types}) gives {at} ({''.join(tags[type(value)] for value in values)})"


def _shape(value, path=""):
    """Each key with its type. A null, or what a list of plain values holds, may differ between machines."""
    if value is None:
        return
    kinds = {dict: "object", list: "list", str: "string", bool: "boolean", int: "number", float: "number"}
    yield f"{path or '.'} is {kinds[type(value)]}"
    if isinstance(value, dict):
        for key, member in value.items():
            yield from _shape(member, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            if isinstance(item, dict):
                yield from _shape(item, f"{path}[]")


def http(daemon, recorded):
    paths = _named_in_the_source(r'Route\{"(/[^"]+)"') | _first_words(recorded)
    for path in paths | {*PARAMETERS, "/", "/?HOST_INFO", "/tempo?VALUE", "/note_on", "/ui/", "/rpc"}:
        with closing(HTTPConnection("127.0.0.1", daemon.http_port, timeout=DEADLINE_SECONDS)) as connection:
            connection.request("GET", path)
            response = connection.getresponse()
            body = response.read()
        if response.status == 404:
            continue
        kind = response.headers.get_content_type()
        yield f"{path} gives {response.status} {kind}"
        if kind == "application/json":
            node = json.loads(body)
            node.get("CONTENTS", {}).clear()
            yield from (f"{path} {fact}" for fact in _shape(node))
        if path == "/metrics":
            yield from (f"{path} has {metric}" for metric in re.findall(r"# TYPE (.*)", body.decode()))
            for name, labels in re.findall(r"(\w+)\{(.*)\}", body.decode()):
                yield from (f"{path} has {name} by {label}" for label in re.findall(r'(\w+)="', labels))


def json_outputs(daemon, folder):
    commands = {
        "status": [], "doctor": [], "get": ["/tempo"], "list": ["/part/low/polyphony"], "set": ["/tempo", 90],
        "undo": [], "redo": [], "route add": ["--part", "low"], "cc add": ["--cc", 9, "/tempo"], "pair": [],
        "patch save": ["mine"], "scene save": ["mine"], "device reset": [], "device outputs": [],
        "plugin show": [MDA + "EPiano"], "plugin reload": [],
        "table import": [STORED / "state/tables/two_sines.wav"],
        "tuning import": [STORED / "state/tunings/fifths.scl"]}
    commands |= {command: [] for command in client_commands() if command.endswith(" list")}
    printed = {f"carillon {command}": daemon.run("--json", *command.split(), *arguments).stdout
               for command, arguments in commands.items()}

    watch = daemon.cli_command("--json", "watch", "/tempo", "--current")
    with subprocess.Popen(watch, stdout=subprocess.PIPE, text=True) as watcher:
        printed["carillon watch"] = watcher.stdout.readline()
        watcher.terminate()
    printed["carillon-render --stats"] = json.dumps(Renderer(folder).dry(one_note_song(69, 1)).stats)

    for command, text in printed.items():
        yield from (f"{command} {fact}" for fact in _shape(json.loads(text or "null")))
