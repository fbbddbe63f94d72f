"""The manual's BGP daemons beside spate, on the example files as they stand."""

import pytest

from lab.bgp import BirdBeside, FrrBeside
from lab.bird import Bird
from lab.linux import ip, kernel_routes, problems, reaches, restart
from lab.network import ROOT, Node, wait_for, wait_for_all
from lab.settings import Ospf
from lab.spate import Spate
from lab.stream import Stream

SESSION = """
    protocol static announced {{ ipv4; route {prefix} blackhole; }}
    protocol bgp peer {{
        local {own} as {number}; neighbor {spate} as 64500; debug {{ events }};
        connect delay time 1; connect retry time 1;
        ipv4 {{ import all; export where proto = "announced"; }};
    }}"""


def host_behind(lab, router, name, subnet):
    host = Node(lab, name)
    lab.link(name, router, f"{subnet}.1/24", host, f"{subnet}.2/24")
    ip(host, f"route add default via {subnet}.1")
    return host


def next_hops(spate, prefix):
    rows = spate.show(f"routes {prefix}")
    return [(row["type"], hop["via"]) for row in rows for hop in row["next_hops"]]


@pytest.mark.parametrize("daemon, example", [(BirdBeside, "bird.conf"), (FrrBeside, "frr.conf")])
def test_routes_of_ibgp_and_ebgp_forward_and_survive_a_reroute_and_a_restart(lab, daemon, example):
    spate, core, upstream = (
        Spate(lab, "spate", "10.255.0.1"),
        Bird(lab, "core", "10.255.0.2"),
        Bird(lab, "upstream", "192.0.2.2"),
    )
    for number in (1, 2):
        link = Ospf(network="point-to-point", cost=10 * number, hello=10, dead=40)
        lab.link(f"eth{number}", spate, "", core, f"10.0.{number}.2/30", link)
    near = Node(lab, "near")
    lab.link("eth3", spate, "", near, "198.18.0.2/24")
    ip(near, "route add default via 198.18.0.1")
    lab.link("eth4", spate, "", upstream, "192.0.2.2/30")
    lab.link("self", core, "10.255.0.2/32", Node(lab, "stub"), "", Ospf(passive=True))
    host_behind(lab, core, "inside", "198.51.100")
    host_behind(lab, upstream, "outside", "203.0.113")
    core.more_configuration = SESSION.format(
        prefix="198.51.100.0/23", own="10.255.0.2", number=64500, spate="10.255.0.1"
    )
    upstream.own_configuration = (
        "router id 192.0.2.2; log stderr all; protocol device { }"
        "protocol kernel { ipv4 { export where source = RTS_BGP; }; }"
    ) + SESSION.format(prefix="203.0.112.0/23", own="192.0.2.2", number=64501, spate="192.0.2.1")
    core.start()
    upstream.start()
    spate.start(spate.example("bgp/spate.conf").replace("1500000", "20000"))
    wait_for(lambda: kernel_routes(spate).get("10.255.0.2", {}).get("dev") == "spate0")
    daemon(lab, spate, (ROOT / "config/bgp" / example).read_text()).start()
    reaches(near, "198.51.100.2")
    reaches(near, "203.0.113.2")
    assert next_hops(spate, "198.51.100.0/23") == [("kernel", "10.0.1.2")]
    assert next_hops(spate, "203.0.112.0/23") == [("kernel", "192.0.2.2")]
    assert {row["prefix"] for row in spate.show("routes --type kernel")} == {
        "198.51.100.0/23",
        "203.0.112.0/23",
    }

    # The daemon's route names the BGP next hop, so it has nothing to do.
    wait_for(lambda: [state for _, state in spate.neighbors()] == ["Full", "Full"])
    wait_for(lambda: spate.routes()["10.255.0.2/32"].via == {"10.0.1.2"})
    monitor = spate.spawn("monitor", "ip", "monitor", "route")
    core.port("eth1").set("down")
    wait_for(lambda: next_hops(spate, "198.51.100.0/23") == [("kernel", "10.0.2.2")])
    reaches(near, "198.51.100.2")

    stream = Stream(near, "203.0.113.2")
    restart(spate)
    wait_for_all(lambda: near.pings("198.51.100.2"), lambda: near.pings("203.0.113.2"))
    stream.lost()
    assert "Unreachable" not in near.log("stream")
    assert spate.json("verify")["ok"]
    assert problems(spate) == set()
    monitor.terminate()
    assert "198.51.100.0/23" not in spate.log("monitor")
    assert "203.0.112.0/23" not in spate.log("monitor")
    for peer in (core, upstream):
        assert "Established" in peer.ask("show protocols peer")
        assert peer.log("bird").count("peer: BGP session established") == 1

    upstream.ask("disable announced")
    wait_for(lambda: spate.show("routes 203.0.112.0/23") == [])
