"""An upgrade from the release by `spatectl restart` keeps its state, its JSON and its metrics."""

import re
import shutil
import time
from types import SimpleNamespace

import pytest

from lab import revision
from lab.bird import Bird
from lab.frr import Frr
from lab.linux import interface
from lab.network import wait_for, wait_for_all
from lab.settings import Area, External, Key, Ospf
from lab.spate import PROGRAMS, Spate

NEAR, LEFT, RIGHT, OUTSIDE = "10.3.0.2", "10.1.0.2", "10.2.0.2", "192.0.2.0/24"
# Each command of the release, with arguments that make it say the most. These change nothing.
QUESTIONS = {
    "show status": [""],
    "show interfaces": [""],
    "show neighbors": [""],
    "show bfd": [""],
    "show problems": [""],
    "show routes": [""],
    "show ospf-routes": [""],
    "show database": ["", "--detail"],
    "show database summary": [""],
    "show events": ["--count 2000"],
    "show arp": [""],
    "show drops": [""],
    "show policers": [""],
    "show workers": [""],
    "show config": [""],
    "explain": [RIGHT, NEAR, "192.0.2.1", "198.51.100.1"],
    "verify": [""],
    "topology": [""],
    "ping": [f"{NEAR} --count 2 --interval-ms 100"],
    "trace": [f"--count 1 icmp and dst host {NEAR}"],
}
ACTIONS = {
    "reload": [""],
    "undrain": [""],
    "drain": [""],
    "interface": ["idle up", "idle down"],
    "clear neighbor": ["1.1.1.1"],
    "clear counters": [""],
}


@pytest.fixture
def release():
    try:
        return revision.build_quickly(revision.RELEASE)
    except revision.Absent as reason:
        pytest.skip(str(reason))


def install(programs, spate):
    """As a package does: new files under the old names."""
    spate.programs = spate.folder
    for name in ("spated", "spatectl"):
        (spate.programs / name).unlink(missing_ok=True)
        shutil.copy(programs / name, spate.programs)


def build_network(lab):
    """left - west - spate - east - right, with every type of LSA and of route, and one problem."""
    spate = Spate(lab, "spate", "9.9.9.9")
    west, east = Bird(lab, "west", "1.1.1.1"), Frr(lab, "east", "2.2.2.2")
    stranger = Bird(lab, "stranger", "3.3.3.3")
    sha, md5 = (Key(1, "hmac-sha-256", "secret"),), (Key(2, "md5", "secret"),)
    direct = Ospf(network="point-to-point", dead=40, keys=sha, bfd_ms=1000)
    lab.link("one", spate, "10.0.1.1/24", west, "10.0.1.2/24", direct)
    lab.link("two", spate, "10.0.2.1/24", east, "10.0.2.2/24", Ospf(dead=8, keys=md5))
    _, far_end = lab.link("odd", spate, "10.0.3.1/24", stranger, "10.0.3.2/24", Ospf())
    far_end.ospf = Ospf(dead=5)
    left, _ = lab.host("left", west, "10.1.0"), lab.host("right", east, "10.2.0", area=3)
    lab.host("near", spate, "10.3.0", area=1)
    lab.host("edge", spate, "10.4.0", area=2)
    lab.host("idle", spate, "10.5.0")
    spate.areas = {1: Area(ranges=("10.3.0.0/16",)), 2: Area(type="nssa")}
    spate.externals = [External(OUTSIDE, tag=7), External("172.16.0.0/16", via="10.4.0.2")]
    west.externals = [External("198.51.100.0/24"), External("203.0.113.0/24", type=1)]
    spate.overrides["metrics"] = "127.0.0.1:9589"
    return SimpleNamespace(spate=spate, west=west, east=east, stranger=stranger, left=left)


def fields(value, path):
    """The path of every field, and once more with its type unless it is null.

    Rows differ by their `type`, so that is part of the path.
    """
    if value is not None:
        yield f"{path} is {type(value).__name__.replace('float', 'int')}"
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from fields(item, f"{path}.{key}")
    elif isinstance(value, list):
        for row in value:
            yield from fields(row, f"{path}[{row.get('type', '') if type(row) is dict else ''}]")


def answers(spate, commands):
    found = set()
    for name, variants in commands.items():
        for command in (f"{name} {arguments}".strip() for arguments in variants):
            answer = spate.json(command)
            assert answer != [], f"{command} has no row to compare"
            found.update(fields(answer, command))
    return found


def act(spate):
    port = spate.port("idle")
    port.ospf = Ospf(passive=True, cost=port.ospf.cost + 1)  # for the reload to report
    spate.command()
    return answers(spate, ACTIONS)


def metrics(spate):
    """Every metric's type, and every series with its labels."""
    page = re.sub(r'\bversion="[^"]*"', "version", spate.metrics())
    return set(re.findall(r"^# TYPE .*|^spate_.*(?= )", page, re.M))


def settle(net):
    spate = net.spate
    wait_for_all(
        lambda: spate.is_full_with(net.west, net.east),
        lambda: net.left.pings(RIGHT),
        lambda: net.left.pings(NEAR),
        lambda: [row["state"] for row in spate.show("bfd")] == ["Up"],
        lambda: min(row["age"] for row in spate.show("database")) > 7,  # past MinLSInterval
    )


def test_the_release_is_upgraded_in_place(release, lab, capture):
    net = build_network(lab)
    spate, peers = net.spate, (net.west, net.east)
    install(release, spate)
    commands = re.findall(r"^  ([a-z].{22}) ", spate.ask("--help").stdout, re.M)
    others = {"restart", "capture", "help COMMAND"}  # the last two write no JSON
    assert set(map(str.strip, commands)) == {*QUESTIONS, *ACTIONS, *others}

    # Far ahead of the clock, from which a router that lost its file would begin.
    first_number = int(time.time()) + 10**8
    (spate.folder / "state").mkdir()
    (spate.folder / "state/auth-sequence").write_text(f"spate-auth-sequence 1 {first_number}\n")
    for router in (spate, *peers, net.stranger):
        router.start()
    wait_for(lambda: spate.is_full_with(net.west))
    from_actions = act(spate)  # which leaves it drained, with one interface down
    wire = capture(net.west.port("one"))
    settle(net)
    net.left.spawn("ping", "ping", "-n", "-i0.2", "-c1500", NEAR)

    from_questions, series, routes = answers(spate, QUESTIONS), metrics(spate), spate.routes()
    assert {row["type"] for row in spate.show("database")} >= {1, 2, 3, 4, 5, 7}
    assert len({row["type"] for row in spate.show("routes")}) == 7
    assert 'spate_lsas{area="0.0.0.0",type="router"}' in series
    peer_routes = [peer.routes() for peer in peers]
    assert OUTSIDE in peer_routes[0]
    assert peer_routes[0]["10.2.0.0/24"].cost > 65535
    for peer in peers:
        peer.spawn("routes", "ip", "-4", "monitor", "route")

    install(PROGRAMS, spate)
    upgraded_at = time.time()
    saved = spate.json("restart")
    assert saved["acknowledged"]
    wait_for(lambda: "graceful restart ends" in spate.log("spated"))
    assert (spate.programs / "spated").samefile(f"/proc/{spate.daemon.pid}/exe")
    restored = f"{saved['routes_saved']} routes restored, 2 adjacencies awaited"
    assert saved["routes_saved"] >= 4
    assert restored in spate.log("spated")
    assert "graceful restart ends: every adjacency is back" in spate.log("spated")
    wait_for(lambda: spate.show("database --type opaque-link") == [])
    settle(net)
    assert spate.show("status")["drained"]
    assert not interface(spate, "idle")["enabled"]
    assert spate.routes() == routes
    assert spate.json("verify")["ok"]
    assert [peer.routes() for peer in peers] == peer_routes
    assert [peer.log("routes") for peer in peers] == ["", ""]

    sent = wire.matching("ospf && ip.src == 10.0.1.1")
    numbers = list(map(int, re.findall(r"Auth Crypt Sequence Number: (\d+)", sent)))
    times = list(map(float, re.findall(r"Epoch (?:Arrival )?Time: ([\d.]+)", sent)))
    assert times[0] < upgraded_at < times[-1] - 5
    assert numbers[0] >= first_number
    assert numbers == sorted(numbers)

    assert series - metrics(spate) == set()
    assert from_questions - answers(spate, QUESTIONS) == set()
    assert from_actions - act(spate) == set()
    assert set(fields(saved, "restart")) - answers(spate, {"restart": [""]}) == set()
