"""What a dead link and a restart cost in traffic, and whether BFD holds under load."""

import sys
import time
from dataclasses import replace

from bench.results import Results, Target
from bench.stand import Stand
from lab import dpdk_peers, wire
from lab.bird import Bird
from lab.frr import Frr
from lab.network import Lab, wait_for
from lab.settings import Area, External, Ospf
from lab.spate import Spate
from lab.stream import Stream

WATCHED = Ospf(network="point-to-point", dead=40, bfd_ms=100)
SATURATED_SECONDS = 20
SMALL = 10
PEERS: dict[str, type[Frr] | type[Bird]] = {"FRR": Frr, "BIRD": Bird}


def await_bfd(spate: Spate) -> None:
    wait_for(lambda: [row["detection_ms"] for row in spate.show("bfd")] == [300])


def failover(lab: Lab, kind: type[Frr] | type[Bird]) -> float:
    """Replies come by the spare link throughout, so the gap is spate's alone."""
    spate, peer, switch = (
        Spate(lab, "spate", "1.1.1.1"),
        kind(lab, "peer", "2.2.2.2"),
        lab.switch("main"),
    )
    lab.plug(switch, spate, "10.0.1.1/24", WATCHED)
    lab.plug(switch, peer, "10.0.1.2/24", replace(WATCHED, cost=100))
    lab.link(
        "spare", spate, "10.0.2.1/24", peer, "10.0.2.2/24", replace(WATCHED, cost=50, bfd_ms=None)
    )
    left, _ = lab.host("left", spate, "10.1.0"), lab.host("right", peer, "10.2.0")
    spate.start()
    peer.start()
    await_bfd(spate)
    wait_for(lambda: min(int(row["age"]) for row in spate.show("database")) > 7)
    stream = Stream(left, "10.2.0.2")
    time.sleep(1)
    switch.run("ip", "link", "set", "to-spate", "nomaster")
    time.sleep(2)
    assert spate.show("routes 10.2.0.2")[0]["next_hops"][0]["interface"] == "spare"
    return stream.longest_gap()


def restart(lab: Lab, size: int) -> float:
    spate, bird = Spate(lab, "spate", "1.1.1.1"), Bird(lab, "bird", "2.2.2.2")
    lab.link("wire", spate, "10.0.1.1/24", bird, "10.0.1.2/24", replace(WATCHED, bfd_ms=None))
    left, _ = lab.host("left", spate, "10.1.0"), lab.host("right", bird, "10.2.0")
    bird.externals = [
        External(f"{64 + (n >> 16)}.{n >> 8 & 255}.{n & 255}.0/24") for n in range(size)
    ]
    spate.overrides["limits"] = {"routes": size + 1000, "lsas": size + 1000, "split_blocks": 1000}
    bird.start()
    # What it floods to us takes it minutes to repeat, and until then it would not help.
    wait_for(lambda: f"{size} exported" in bird.ask("show protocols all o"), 120)
    time.sleep(2)
    spate.start()
    wait_for(lambda: int(spate.show("status")["routes"]) > size + 2, 120)
    time.sleep(6)  # MinLSInterval
    stream = Stream(left, "10.2.0.2")
    time.sleep(1)
    spate.json("restart")
    wait_for(lambda: not spate.show("status")["restarting"], 120)
    time.sleep(2)
    assert "graceful restart ends: every adjacency is back" in spate.log("spated")
    return stream.longest_gap()


def flaps(lab: Lab, size: int, results: Results) -> dict[str, int]:
    """BIRD is in a stub area, so only spate bears the LSAs."""
    stand, bird = Stand(lab, "spate", size), Bird(lab, "bird", "2.2.2.2")
    spate, mac = stand.router, "02:00:00:00:00:01"
    assert isinstance(spate, Spate)
    port, _ = lab.link("wire", spate, "10.0.2.1/24", bird, "10.0.2.2/24", replace(WATCHED, area=1))
    port.settings["mac"] = mac
    spate.areas = bird.areas = {1: Area(type="stub")}
    spate.overrides["static_routes"] = [{"prefix": "192.0.2.0/24", "via": "10.0.2.2"}]
    bird.run("ip", "route", "add", "blackhole", "192.0.2.0/24")
    spate.start()
    bird.start()
    await_bfd(spate)
    outcome = stand.measure("wire-flood", f"--size={size}")
    assert not outcome.failure, outcome.failure
    results.machine = outcome.machine
    flooded = spate.log("spated").count("warning: BFD")
    frames = bird.folder / "flood.pcap"
    packets = (wire.ip_packet("10.0.2.2", f"192.0.2.{n % 200}", bytes(26)) for n in range(1000))
    wire.write_pcap(frames, (wire.frame(mac, "02:00:00:00:00:09", each) for each in packets))
    with dpdk_peers.running(
        bird, dpdk_peers.testpmd_command(bird, frames, "net_af_packet1,iface=wire")
    ):
        time.sleep(SATURATED_SECONDS)
    assert spate.show("drops")["rx_missed"] > 0, "the port was not saturated"
    return {"flooded": flooded, "saturated": spate.log("spated").count("warning: BFD") - flooded}


def measure(results: Results, size: int, repeats: int) -> None:
    for _ in range(repeats):
        print("a silent link, restarts, and BFD under load", file=sys.stderr)
        for name, kind in PEERS.items():
            with Lab() as lab:
                results.add(name, "gap when a link dies", 1, 1000 * failover(lab, kind), "ms")
        for routes in (SMALL, size // 10, size):
            with Lab() as lab:
                results.add("spate", "gap in a restart", routes, 1000 * restart(lab, routes), "ms")
        with Lab() as lab:
            for load, count in flaps(lab, size, results).items():
                results.add(load, "BFD failures", size, count, "times")


def targets(results: Results) -> list[Target]:
    def worst(measure: str) -> float:
        return float(max(row["max"] for row in results.rows() if row["measure"] == measure))

    return [
        ("longest gap when a link dies, ms", worst("gap when a link dies"), -500),
        *(
            (f"longest gap in a restart, {row['size']:,} routes, ms", row["max"], -3000)
            for row in results.rows()
            if row["measure"] == "gap in a restart"
        ),
        ("BFD failures under load", worst("BFD failures"), 0),
    ]
