"""The commands that answer "why?", on one network."""

import json
import signal
import subprocess
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from lab.bird import Bird
from lab.frr import Frr
from lab.network import wait_for, wait_for_all
from lab.settings import External, Ospf
from lab.spate import Spate

DIRECT = Ospf(network="point-to-point")
ODD_NAME = 'a"b\\N&lt;<c>é'


def started(spate, command, **options):
    """Returns once the daemon has begun it, which the first output shows."""
    process = subprocess.Popen(spate.spatectl(command), stdout=subprocess.PIPE, **options)
    spate.processes.append(process)
    assert process.stdout.peek(1)
    return process


@pytest.fixture
def net(lab):
    """left - spate = (frr, bird) = far - right, where right is in area 1."""
    spate, far = Spate(lab, "spate", "1.1.1.1"), Spate(lab, "far", "4.4.4.4")
    frr, bird = Frr(lab, "frr", "2.2.2.2"), Bird(lab, "bird", "3.3.3.3")
    lab.link("west", spate, "10.0.1.1/24", frr, "10.0.1.2/24", Ospf())
    lab.link("east", spate, "10.0.2.1/24", bird, "10.0.2.2/24", DIRECT)
    lab.link("north", frr, "10.0.3.1/24", far, "10.0.3.2/24", DIRECT)
    lab.link("south", bird, "10.0.4.1/24", far, "10.0.4.2/24", DIRECT)
    left, _ = lab.host("left", spate, "10.1.0"), lab.host("right", far, "10.2.0", area=1)
    far.externals = [External("172.16.0.0/12"), External("172.16.0.0/16", tag=7)]
    far.overrides["hostname"] = ODD_NAME
    bird.externals = [External("172.16.0.0/16", metric=30)]
    for router in (spate, frr, bird, far):
        router.start()
    wait_for(lambda: [len(row["next_hops"]) for row in spate.show("routes 10.2.0.2")] == [2])
    wait_for(lambda: len(spate.json("explain 172.16.0.1")["other_candidates"]) == 2)
    # A ping tries only one of the two paths, and a peer's kernel may lag behind its LSAs.
    for peer in (frr, bird):
        for subnet in ("10.1.0.0/24", "10.2.0.0/24"):
            wait_for(lambda: peer.run("ip", "route", "show", subnet), what=f"{peer.name} {subnet}")
    wait_for_all(lambda: left.pings("10.2.0.2"), lambda: "10.1.0.0/24" in bird.routes())
    return SimpleNamespace(spate=spate, far=far, frr=frr, bird=bird, left=left)


def test_routes_and_the_database_are_explained(net):
    spate = net.spate
    answer = spate.json("explain 172.16.0.1")
    assert answer["route"]["prefix"] == "172.16.0.0/16"
    assert answer["packets"] == "sent to 10.0.1.2 on west, to 10.0.2.2 on east"
    assert [(step["id"], step["cost"]) for step in answer["path"] if step["path"] == 2] == [
        ("1.1.1.1", 0),
        ("3.3.3.3", 10),
        ("4.4.4.4", 20),
        ("172.16.0.0/16", 20),
    ]
    assert [lsa["tag"] for lsa in answer["lsas"] if lsa["type"] == 5] == [7]
    assert [(row["router"], row["reason"]) for row in answer["other_candidates"]] == [
        ("3.3.3.3", "its type 2 metric is higher"),
        ("4.4.4.4", "a longer prefix matches"),
    ]
    assert "route: none" in spate.ask("explain 192.0.2.1").stdout
    assert spate.json("verify") | {"addresses_tried": 0} == {
        "ok": True,
        "routes_calculated": 8,
        "addresses_tried": 0,
        "routes_waiting": 0,
        "difference_count": 0,
        "differences": [],
    }

    [lsa] = spate.show("database --type router --router 4.4.4.4 --area 0")
    assert lsa["flags"] == ["B", "E"]
    assert {"type": "point-to-point", "id": "2.2.2.2", "data": "10.0.3.2", "metric": 10} in lsa[
        "links"
    ]
    [lsa] = spate.show("database type 2")
    assert sorted(lsa["attached_routers"]) == ["1.1.1.1", "2.2.2.2"]
    assert "type stub  id 10.1.0.0" in spate.ask("show database self detail").stdout
    counts = {(row["area"], row["kind"]): row["count"] for row in spate.show("database summary")}
    assert counts["0.0.0.0", "router"] == 4
    assert counts[None, "external"] == 3

    events = spate.show("events")
    assert any(row["event"].endswith("on east: Down -> Init (HelloReceived)") for row in events)
    assert any(row["trigger"] == "router-LSA 3.3.3.3" and row["duration_us"] >= 0 for row in events)
    assert len(spate.show("events --count 3")) == 3
    assert {row["address"]: row["next_hop"] for row in spate.show("arp")} == {
        "10.0.1.2": True,
        "10.0.2.2": True,
        "10.1.0.2": False,
    }

    drawing = subprocess.run(
        ["dot", "-Tsvg"],
        input=spate.ask("topology").stdout,
        capture_output=True,
        text=True,
        check=True,
    )
    picture = ElementTree.fromstring(drawing.stdout)
    assert ODD_NAME.replace("é", "??") in [text.text for text in picture.findall(".//{*}text")]
    assert len(picture.findall(".//{*}g[@class='edge']")) == 5


def test_routes_are_chosen_by_prefix_and_by_filters(net):
    spate = net.spate

    def prefixes(arguments):
        return [row["prefix"] for row in spate.show(f"routes {arguments}")]

    externals = ["172.16.0.0/12", "172.16.0.0/16"]
    wait_for_all(lambda: len(prefixes("")) == 8, lambda: len(prefixes("--via 10.0.1.2")) == 4)
    for arguments, expected in {
        "172.16.0.0/12": externals[:1],
        "172.16.0.0/12 --longer": externals,
        "172.16.0.0/13 longer": externals[1:],
        "172.16.0.0/13": [],
        "10.1.0.1/24": ["10.1.0.0/24"],
        "type external": externals,
        "172.16.0.1 --type inter": [],
        "--area 0 --type inter-area": ["10.2.0.0/24"],
        "--area 1": [],
        "--interface left": ["10.1.0.0/24"],
        "10.0.0.0/16 --longer --type ospf --via 10.0.1.2": ["10.0.3.0/24"],
        "--interface east --via 10.0.1.2": [],
    }.items():
        assert prefixes(arguments) == expected, arguments
    assert "172.16.0.0/12 covers it" in spate.ask("show routes 172.16.0.0/13").stdout
    assert [(row["type"], row["count"]) for row in spate.show("routes summary")] == [
        ("connected", 3),
        ("intra-area", 2),
        ("inter-area", 1),
        ("external-2", 2),
    ]
    assert spate.ask("show routes summary type ospf").stdout.endswith("5 in all.\n")

    for prefix, route, address in [
        ("172.16.0.0/12", "172.16.0.0/12", "172.17.0.0"),
        ("172.16.0.0/13", "172.16.0.0/12", "172.17.0.0"),
        ("172.16.9.0/24", "172.16.0.0/16", "172.16.9.0"),
    ]:
        answer = spate.json(f"explain {prefix}")
        assert (answer["route"]["prefix"], answer["address"]) == (route, address)
    assert spate.json("explain 172.16.0.0/12")["other_candidates"] == []
    assert spate.json("explain 0.0.0.0/0")["route"] is None


def test_packets_can_be_sent_traced_and_captured(net):
    spate, left = net.spate, net.left
    hops = spate.json("traceroute 10.2.0.2 --source 10.1.0.1")
    assert [row["result"] for row in hops] == ["time exceeded", "time exceeded", "reply"]
    assert hops[0]["from"] in ("10.0.1.2", "10.0.2.2")
    assert hops[2]["from"] == "10.2.0.2"
    for command, result in {"10.2.0.2 -m2": "--max-hops", "192.0.2.1": "no route"}.items():
        answer = spate.ask(f"traceroute {command}")
        assert answer.returncode == 1
        assert result in answer.stderr

    replies = spate.json("ping 10.2.0.2 -c2 --interval-ms 50 --size 3000 --source 10.1.0.1")
    assert [(row["result"], row["from"]) for row in replies] == [("reply", "10.2.0.2")] * 2
    for command, result in {
        "10.2.0.2 --ttl 1": "time exceeded",
        "10.2.0.2 --size 2000 --dont-fragment": "fragmentation needed from 10.0",
        "10.1.0.77": "host unreachable",
        "192.0.2.1": "no route",
    }.items():
        answer = spate.ask(f"ping -c1 {command}")
        assert answer.returncode == 1
        assert result in answer.stdout

    left.spawn("ping", "ping", "-i0.2", "-c300", "10.2.0.2")
    left.spawn("ping", "ping", "-i0.2", "-c300", "-t1", "172.16.0.1")
    [row] = spate.json("trace --count 1 --interface left dst host 10.2.0.2")
    assert (row["fate"], row["route"]) == ("forwarded", "10.2.0.0/24")
    assert row["next_hop"]["via"] in ("10.0.1.2", "10.0.2.2")
    assert "to the control lcore as ttl" in spate.ask("trace -c1 dst net 172.16").stdout
    assert spate.json("trace --seconds 1 tcp") == []
    assert "syntax error" in spate.ask("trace tcp and").stderr

    def decoded(path, **options):
        fields = ["frame.interface_name", "frame.packet_flags_direction", "ip.ttl"]
        command = ["tshark", "-r", path, "-Tfields", *(f"-e{field}" for field in fields)]
        lines = subprocess.run(command, capture_output=True, check=True, **options).stdout
        return {tuple(line.split()) for line in lines.decode().splitlines()}

    path = spate.folder / "out.pcapng"
    assert (
        spate.ask(f"capture -w {path} -c 6 -i left host 10.2.0.2").stderr
        == "6 captured, 0 missed\n"
    )
    assert decoded(path) == {("left", "0x00000001", "64"), ("left", "0x00000002", "61")}
    piped = started(spate, "capture --bytes 60 ospf")
    frames = piped.stdout.read(2000)
    piped.send_signal(signal.SIGINT)
    frames += piped.stdout.read()
    assert piped.wait() == 0
    assert ("east", "0x00000001", "1") in decoded("-", input=frames)

    # Clients that die give their places back.
    crowd = [started(spate, "capture") for _ in range(8)]
    assert "which is the limit" in spate.ask("trace").stderr
    for client in crowd:
        client.kill()
    wait_for(lambda: spate.json("trace -c1"))


def test_interfaces_neighbors_and_counters_obey(net):
    spate, bird = net.spate, net.bird
    assert spate.json("interface east down") == {"name": "east", "enabled": False, "link": "down"}
    wait_for(lambda: not bird.is_full_with(spate), 3)  # within the dead interval
    spate.reload()
    assert not bird.pings("10.0.2.1")
    assert [hop["via"] for hop in spate.show("routes 10.2.0.2")[0]["next_hops"]] == ["10.0.1.2"]
    spate.json("interface east up")
    wait_for_all(lambda: spate.is_full_with(bird), lambda: bird.pings("10.0.2.1"))

    assert "no neighbour 9.9.9.9" in spate.ask("clear neighbor 9.9.9.9").stderr
    assert spate.json("clear neighbor 2.2.2.2") == {"cleared": 1}
    assert "on west: Full -> Down" in spate.log("spated")
    wait_for(lambda: spate.is_full_with(net.frr, bird))

    net.left.pings("192.0.2.1")
    assert spate.show("drops")["no_route"] == 1
    spate.json("clear counters")
    assert spate.show("drops")["no_route"] == 0
    assert [row["rx_packets"] for row in spate.show("interfaces") if row["name"] == "left"] <= [2]

    watching = started(spate, "--json --watch=0.1 sh stat", text=False)
    lines = [watching.stdout.readline() for _ in range(40)]
    assert sum(b"router_id" in line for line in lines) >= 2
    assert json.loads(b"".join(lines[: lines.index(b"}\n") + 1]))["router_id"] == "1.1.1.1"


@pytest.mark.parametrize("kind", [Frr, Bird])
def test_a_peers_other_network_type_and_mtu_are_named(lab, kind):
    spate, peer = Spate(lab, "spate", "1.1.1.1"), kind(lab, "peer", "2.2.2.2")
    lab.link("one", spate, "10.0.1.1/24", peer, "10.0.1.2/24", Ospf())[1].ospf = DIRECT
    lab.link("two", spate, "10.0.2.1/24", peer, "10.0.2.2/24", DIRECT)[1].ospf = Ospf()
    lab.link("three", spate, "10.0.3.1/24", peer, "10.0.3.2/24", DIRECT)[0].mtu = 1600
    lab.link("four", spate, "10.0.4.1/24", peer, "10.0.4.2/24", DIRECT)
    peer.run(
        "nft", "table ip deaf { chain in { type filter hook input priority 0; iif four drop; }; }"
    )
    spate.start()
    peer.start()

    def all_are_named():
        assert {
            row["interface"]: (row["reason"], row["ours"], row["theirs"])
            for row in spate.show("problems")
        } == {
            "one": ("network type differs", "broadcast", "point-to-point"),
            "two": ("network type differs", "point-to-point", "broadcast"),
            "three": ("MTU differs", "1600", "1500"),
            "four": ("one-way Hellos", "hears them", "does not hear us"),
        }
        return True

    wait_for(all_are_named)
