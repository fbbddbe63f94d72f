"""Hellos get through in both directions, whatever else fills the port."""

import time

import pytest

from lab import dpdk_peers, wire
from lab.bird import Bird
from lab.network import wait_for_all
from lab.settings import Ospf
from lab.spate import Spate

OURS, THEIRS = "02:00:00:00:00:01", "02:00:00:00:00:09"
SECONDS = 5  # longer than the dead interval


def ip(destination, payload=bytes(26), **fields):
    return wire.frame(OURS, THEIRS, wire.ip_packet("10.0.0.2", destination, payload, **fields))


def arp_request(number):
    return wire.arp_request(THEIRS, f"10.0.{1 + number // 250}.{number % 250}", "10.0.0.1")


ECHO = b"\x08\x00" + wire.checksum(b"\x08" + bytes(25)) + bytes(22)
FLOODS = {
    None: [ip(f"192.0.2.{n}") for n in range(200)],  # data, which leaves by the same port
    "ttl": [ip("192.0.2.1", ttl=1)],
    "local": [ip("10.0.0.1", ECHO, protocol=1)],
    "arp": [arp_request(n) for n in range(1000)],
    "unresolved": [ip(f"10.0.{100 + n // 250}.{n % 250}") for n in range(1000)],
}


@pytest.mark.alone
def test_no_flood_costs_an_adjacency(lab):
    spate, bird = Spate(lab, "spate", "1.1.1.1"), Bird(lab, "bird", "2.2.2.2")
    ports = lab.link(
        "wire", spate, "10.0.0.1/16", bird, "10.0.0.2/16", Ospf(network="point-to-point")
    )
    ports[0].settings["mac"] = OURS
    bird.run("ip", "route", "add", "blackhole", "192.0.2.0/24")
    spate.overrides["static_routes"] = [{"prefix": "192.0.2.0/24", "via": "10.0.0.2"}]
    spate.start()
    bird.start()
    wait_for_all(lambda: spate.is_full_with(bird), lambda: bird.is_full_with(spate))
    started = time.monotonic()
    for name, frames in FLOODS.items():
        path = bird.folder / "flood.pcap"
        wire.write_pcap(path, frames * (1000 // len(frames)))
        before = spate.show("drops")
        with dpdk_peers.running(
            bird, dpdk_peers.testpmd_command(bird, path, "net_af_packet1,iface=wire")
        ):
            time.sleep(SECONDS)
        grown = {reason for reason, count in spate.show("drops").items() if count > before[reason]}
        assert {reason for reason in grown if reason.endswith("_policed")} == (
            {f"{name}_policed"} if name else set()
        )
        assert name or "rx_missed" in grown, "the port was not saturated"
    [neighbor] = spate.show("neighbors")
    assert neighbor["state"] == "Full"
    assert neighbor["state_age"] >= time.monotonic() - started - 2
    assert {row["class"]: row["ring_full"] for row in spate.show("policers")}["hello"] == 0
